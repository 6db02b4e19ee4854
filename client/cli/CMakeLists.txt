if(NOT TARGET vnor)
  return()
endif()

pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
pkg_check_modules(ZLIB REQUIRED IMPORTED_TARGET zlib)

# Beside the public headers, the CLI may use the header-only helpers in lib/base and client/base.
# All but main(), so that fuzzers can link it.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(REMOVE_ITEM sources ${CMAKE_CURRENT_SOURCE_DIR}/main.c)
add_library(vnor_cli_core STATIC ${sources})
target_include_directories(vnor_cli_core PUBLIC ${PROJECT_SOURCE_DIR})
# Rows of tables name what they need, and leave the rest 0.
target_compile_options(vnor_cli_core PUBLIC -Wno-missing-field-initializers)
target_link_libraries(vnor_cli_core PUBLIC vnor PkgConfig::JANSSON PkgConfig::ZLIB Threads::Threads m)

add_executable(vnor_cli main.c)
target_link_libraries(vnor_cli vnor_cli_core)
set_target_properties(vnor_cli PROPERTIES OUTPUT_NAME vnor)
install(TARGETS vnor_cli)
install(FILES vnor.bash RENAME vnor DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
