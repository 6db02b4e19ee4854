# The pages link to files of the checkout, so the installed ones are copies with other links.
file(GLOB pages CONFIGURE_DEPENDS *.md *.png *.svg)
file(RELATIVE_PATH doc_to_data ${CMAKE_INSTALL_FULL_DOCDIR} ${CMAKE_INSTALL_FULL_DATADIR}/vnor)
file(RELATIVE_PATH doc_to_include ${CMAKE_INSTALL_FULL_DOCDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
set(copies ${CMAKE_CURRENT_BINARY_DIR}/pages)
add_custom_command(OUTPUT ${copies}/README.md
                   COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR} -DOUTPUT=${copies}
                           -DDATA=${doc_to_data} -DINCLUDE=${doc_to_include}
                           -P ${CMAKE_CURRENT_SOURCE_DIR}/install-pages.cmake
                   DEPENDS ${pages} ../README.md install-pages.cmake VERBATIM)
add_custom_target(pages-to-install ALL DEPENDS ${copies}/README.md)
install(DIRECTORY ${copies}/ TYPE DOC)

find_program(SCDOC scdoc)
if(NOT SCDOC)
  message(STATUS "scdoc was not found: there will be no manual pages")
  return()
endif()

foreach(page vnor.1 vnor-cc.1 vnord.8)
  set(source ${CMAKE_CURRENT_SOURCE_DIR}/man/${page}.scd)
  add_custom_command(OUTPUT ${page} COMMAND ${SCDOC} < ${source} > ${page} DEPENDS ${source})
  add_custom_target(${page}-manual ALL DEPENDS ${page})
  string(REGEX MATCH "[0-9]$" section ${page})
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${page} DESTINATION ${CMAKE_INSTALL_MANDIR}/man${section})
endforeach()

# One page describes both compilers.
file(CREATE_LINK vnor-cc.1 ${CMAKE_CURRENT_BINARY_DIR}/vnor-c++.1 SYMBOLIC)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/vnor-c++.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
