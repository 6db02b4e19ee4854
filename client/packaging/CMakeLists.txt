# How other builds find the installed libraries, and the Debian package.

# ---- pkg-config ----

# The paths are relative to the file itself, so they hold for any --prefix, and after a move.
file(RELATIVE_PATH prefix_to_lib ${CMAKE_INSTALL_PREFIX} ${CMAKE_INSTALL_FULL_LIBDIR})
file(RELATIVE_PATH prefix_to_include ${CMAKE_INSTALL_PREFIX} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
file(RELATIVE_PATH prefix_to_data ${CMAKE_INSTALL_PREFIX} ${CMAKE_INSTALL_FULL_DATADIR}/vnor)
file(RELATIVE_PATH pc_to_prefix ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
string(REGEX REPLACE "/$" "" pc_to_prefix ${pc_to_prefix})

# Outside /usr, programs need to be told where the libraries are.
if(NOT CMAKE_INSTALL_PREFIX STREQUAL /usr)
  set(run_path " -Wl,-rpath,\${libdir}")
endif()

# install_pc(PACKAGE DESCRIPTION LIBRARIES [COMPILER-FLAGS])
function(install_pc package description libraries)
  string(JOIN " " cflags "-I\${includedir}" ${ARGN})
  configure_file(library.pc.in ${package}.pc @ONLY)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${package}.pc
          DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

  # A second copy describes the build folder, which can then be used without installing it.
  set(pc_to_prefix ../..)
  set(prefix_to_lib lib)
  set(prefix_to_include include)
  set(prefix_to_data share/vnor)
  set(run_path " -Wl,-rpath,\${libdir}")
  configure_file(library.pc.in ${PROJECT_BINARY_DIR}/lib/pkgconfig/${package}.pc @ONLY)
endfunction()

install_pc(vnor "Client of vnord, which hosts virtual NOR flash chips" -lvnor)
install_pc(vnor-chip "Model of parallel NOR flash chips, to embed with no daemon" -lvnor-chip)

function(install_window_pc compiler flags)
  install_pc(vnor-window-${compiler} "A vnor chip behind raw pointers, as vnor-cc gives it"
             "-lvnor-window -lvnor" ${flags} "--include=\${libdir}/vnor/self-test.h")
endfunction()

install_window_pc(gcc "-specs=\${libdir}/vnor/gcc.specs")
install_window_pc(clang "@\${libdir}/vnor/clang.flags")
install_window_pc(clang-asan "@\${libdir}/vnor/clang-asan.flags")

# ---- find_package(vnor) ----

include(CMakePackageConfigHelpers)
write_basic_package_version_file(vnor-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/vnor-config-version.cmake
        DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/vnor)
install(EXPORT vnor-targets NAMESPACE vnor:: FILE vnor-config.cmake
        DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/vnor)

# ---- share/vnor: the sources that the guides use, beside the examples ----

set(data ${CMAKE_INSTALL_DATADIR}/vnor)
install(FILES ${PROJECT_SOURCE_DIR}/proto/vnor.proto DESTINATION ${data})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/tests/conformance DESTINATION ${data}
        FILES_MATCHING PATTERN *.bus PATTERN *.part PATTERN __pycache__ EXCLUDE)
# pip installs the Python package from this copy, for a Python other than Debian's.
install(FILES ${PROJECT_SOURCE_DIR}/client/python/pyproject.toml DESTINATION ${data}/python)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/client/python/vnor DESTINATION ${data}/python
        PATTERN __pycache__ EXCLUDE)

# The build folder has the same names, as links into the checkout.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/vnor)
foreach(path client/examples client/examples/parts client/python proto/vnor.proto tests/conformance)
  get_filename_component(name ${path} NAME)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${path} ${PROJECT_BINARY_DIR}/share/vnor/${name} SYMBOLIC)
endforeach()

# ---- The .deb ----

# Debian requires an address. The project has none, and the domain .invalid says so.
set(VNOR_MAINTAINER "The vnor project <nobody@vnor.invalid>" CACHE STRING "The .deb's maintainer")

# SOURCE_DATE_EPOCH, if it is set, gives the date.
string(TIMESTAMP package_date "%a, %d %b %Y %H:%M:%S +0000" UTC)
set(CPACK_VNOR_CHANGELOG ${CMAKE_CURRENT_BINARY_DIR}/changelog)
configure_file(changelog.in ${CPACK_VNOR_CHANGELOG} @ONLY NO_SOURCE_PERMISSIONS)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT ${VNOR_MAINTAINER})
set(CPACK_PRE_BUILD_SCRIPTS ${CMAKE_CURRENT_SOURCE_DIR}/finish-deb.cmake)
set(CPACK_PACKAGE_DESCRIPTION
    "A daemon hosts parallel NOR flash chips that behave as their datasheets say,\n"
    "wear out, and tear when power fails. This package has the daemon, the command\n"
    "line tool, the C libraries with their headers, the Python client, and the\n"
    "guides with their examples.")
string(JOIN "" CPACK_PACKAGE_DESCRIPTION ${CPACK_PACKAGE_DESCRIPTION})
set(CPACK_STRIP_FILES ON)
# Stage with DESTDIR, so that the units name /usr and not the staging folder.
set(CPACK_SET_DESTDIR ON)
set(CPACK_INSTALL_PREFIX /usr)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)

set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "python3 (>= 3.10), python3-protobuf (>= 3.20)")
# The package recommends what most guides use, and suggests what a single guide tells you to install.
string(JOIN ", " CPACK_DEBIAN_PACKAGE_RECOMMENDS
       binutils "gcc | clang" libc6-dev pkgconf python3-pytest python3-pytest-xdist seabios)
string(JOIN ", " CPACK_DEBIAN_PACKAGE_SUGGESTS
       busybox-static cpio device-tree-compiler flashrom g++ gdb gtkwave libubootenv-tool
       libunicorn-dev mtd-utils openssh-client parallel python3-venv qemu-system-x86 systemd
       u-boot-qemu)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
file(GLOB CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA CONFIGURE_DEPENDS deb/*)

# A package that links a library depends on its name and ABI version, such as libvnor1.
foreach(library vnor vnor-chip vnor-window)
  get_target_property(abi ${library} SOVERSION)
  list(APPEND provides "lib${library}${abi} (= ${PROJECT_VERSION})")
  string(APPEND shlibs "lib${library} ${abi} lib${library}${abi} (>= ${PROJECT_VERSION})\n")
endforeach()
list(JOIN provides ", " CPACK_DEBIAN_PACKAGE_PROVIDES)
file(CONFIGURE OUTPUT shlibs CONTENT "${shlibs}")
list(APPEND CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_BINARY_DIR}/shlibs)

include(CPack)
