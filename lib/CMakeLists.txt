# vnor_model is the model as the daemon and libvnor use it, through its private headers.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "/embed\\.c$")
add_library(vnor_model OBJECT ${sources})
target_include_directories(vnor_model PUBLIC ${PROJECT_SOURCE_DIR} include)
target_compile_definitions(vnor_model PRIVATE VNOR_RELEASE="${PROJECT_VERSION}")
inline_across_files(vnor_model)

add_library(vnor-chip SHARED embed/embed.c)
target_link_libraries(vnor-chip PRIVATE vnor_model)
target_compile_options(vnor-chip PRIVATE -fno-strict-aliasing)
# A program may link libvnor too, whose vnor_part_find() gives rows of another table.
target_link_options(vnor-chip PRIVATE LINKER:-Bsymbolic-functions)
target_include_directories(vnor-chip PUBLIC
                           $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
inline_across_files(vnor-chip)
version_symbols(vnor-chip embed)
set_target_properties(vnor-chip PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 1)

install(TARGETS vnor-chip EXPORT vnor-targets)
install(FILES include/vnor-chip.h include/vnor-common.h TYPE INCLUDE)
