# Runs at install time, since only then is the prefix known (cmake --install --prefix).

# Installs a service unit with the real path of vnord in place of /usr/bin/vnord.
function(vnor_install_service source folder bindir)
  get_filename_component(prefix "${CMAKE_INSTALL_PREFIX}/" ABSOLUTE)
  cmake_path(APPEND prefix "${bindir}" vnord OUTPUT_VARIABLE program)
  cmake_path(APPEND prefix "${folder}" vnord.service OUTPUT_VARIABLE unit)
  string(REPLACE "%" "%%" program "${program}")
  if(program MATCHES " ")
    set(program "\"${program}\"")
  endif()

  file(READ "${source}" text)
  string(REPLACE "/usr/bin/vnord" "${program}" text "${text}")
  message(STATUS "Installing: $ENV{DESTDIR}${unit}")
  file(WRITE "$ENV{DESTDIR}${unit}" "${text}")
  file(CHMOD "$ENV{DESTDIR}${unit}" PERMISSIONS OWNER_READ OWNER_WRITE GROUP_READ WORLD_READ)
  set(CMAKE_INSTALL_MANIFEST_FILES ${CMAKE_INSTALL_MANIFEST_FILES} "${unit}" PARENT_SCOPE)
endfunction()
