# The settings of the Debian package's build, for `cmake -C`.

# Gives Debian's values of the named variables, such as CFLAGS, with all hardening turned on.
function(debian_flags result)
  set(all_flags "")
  foreach(variable ${ARGN})
    execute_process(COMMAND ${CMAKE_COMMAND} -E env DEB_BUILD_MAINT_OPTIONS=hardening=+all
                            dpkg-buildflags --get ${variable}
                    OUTPUT_VARIABLE flags OUTPUT_STRIP_TRAILING_WHITESPACE
                    COMMAND_ERROR_IS_FATAL ANY)
    string(JOIN " " all_flags ${all_flags} ${flags})
  endforeach()
  set(${result} "${all_flags}" CACHE STRING "Flags from dpkg-buildflags" FORCE)
endfunction()

# CMake has no variable for the preprocessor's flags, which hold _FORTIFY_SOURCE.
debian_flags(CMAKE_C_FLAGS CFLAGS CPPFLAGS)
debian_flags(CMAKE_EXE_LINKER_FLAGS LDFLAGS)
debian_flags(CMAKE_SHARED_LINKER_FLAGS LDFLAGS)

set(CMAKE_INSTALL_PREFIX /usr CACHE PATH "The package installs into /usr" FORCE)
set(CMAKE_SKIP_INSTALL_RPATH ON CACHE BOOL "The loader already searches /usr's libraries" FORCE)
