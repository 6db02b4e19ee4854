file(GLOB_RECURSE sources CONFIGURE_DEPENDS libvnor/*.c)
add_library(vnor SHARED ${sources})
pkg_check_modules(LIBELF REQUIRED IMPORTED_TARGET libelf)
target_link_libraries(vnor PRIVATE vnor_model vnor_proto PkgConfig::LIBELF)
# A program may link libvnor-chip too, whose vnor_part_find() gives rows of another table.
target_link_options(vnor PRIVATE LINKER:-Bsymbolic-functions LINKER:--as-needed
                    LINKER:--exclude-libs,ALL)
target_include_directories(vnor PUBLIC
                           $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                           $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/lib/include>
                           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
# A name look-up that has timed out runs on in a thread, so dlclose() must leave the code in place.
target_link_options(vnor PRIVATE LINKER:-z,nodelete)
inline_across_files(vnor)
version_symbols(vnor libvnor)
set_target_properties(vnor PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 1)

install(TARGETS vnor EXPORT vnor-targets)
install(FILES include/vnor.h include/vnor-recording.h include/vnor-mapping.h
              include/vnor-firmware.h TYPE INCLUDE)

foreach(folder cli window examples python)
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${folder}/CMakeLists.txt)
    add_subdirectory(${folder})
  endif()
endforeach()
