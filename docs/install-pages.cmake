# Copies README.md and docs/ into one folder, OUTPUT, with links that hold in the installed tree.
# SOURCE is the checkout. DATA and INCLUDE lead from the installed pages to share/vnor and include.
cmake_minimum_required(VERSION 3.20)

# Points the links in `text` that start with ../FROM at TO. FROM is a regular expression.
function(move_links from to)
  string(REGEX REPLACE "\\]\\(\\.\\./${from}" "](<installed>${to}" text "${text}")
  set(text "${text}" PARENT_SCOPE)
endfunction()

function(copy_page page)
  file(READ "${page}" text)
  get_filename_component(name "${page}" NAME)
  if(name STREQUAL README.md)
    # From here on, its links read as if it lay in docs/ with the other pages.
    string(REGEX REPLACE "\\]\\(([^):#]+[)#])" "](../\\1" text "${text}")
    string(REPLACE "](../docs/" "](" text "${text}")
  endif()

  move_links("README\\.md" README.md)
  move_links("client/(examples|python)" "${DATA}/\\1")
  move_links("tests/(conformance)" "${DATA}/\\1")
  move_links("proto/(vnor\\.proto)" "${DATA}/\\1")
  move_links("(client|lib)/include" "${INCLUDE}")

  # A manual page is read with man, and any other file is only in the source. So these become text.
  set(label "\\[([^][]*)\\]")
  string(REGEX REPLACE "${label}\\(man/([^)]*)\\.[0-9]\\.scd[^)]*\\)" "\\1 (`man \\2`)" text "${text}")
  string(REGEX REPLACE "${label}\\(\\.\\./([^)#]*)[^)]*\\)" "\\1 (`\\2` in vnor's source)" text "${text}")

  string(REPLACE "](<installed>" "](" text "${text}")
  file(WRITE "${OUTPUT}/${name}" "${text}")
endfunction()

file(REMOVE_RECURSE "${OUTPUT}")
file(GLOB pictures "${SOURCE}/docs/*.png" "${SOURCE}/docs/*.svg")
file(COPY ${pictures} DESTINATION "${OUTPUT}")
file(GLOB pages "${SOURCE}/README.md" "${SOURCE}/docs/*.md")
foreach(page ${pages})
  copy_page("${page}")
endforeach()
