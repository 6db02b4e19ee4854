pkg_check_modules(LIBEVENT REQUIRED IMPORTED_TARGET libevent_core)
pkg_check_modules(LIBSYSTEMD REQUIRED IMPORTED_TARGET libsystemd)

# The library holds everything but main(), so that a fuzzer can link it.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "/main\\.c$")
add_library(vnor_daemon STATIC ${sources})
target_link_libraries(vnor_daemon PUBLIC vnor_recording vnor_proto PkgConfig::LIBEVENT
                                         PkgConfig::LIBSYSTEMD Threads::Threads)

# The daemon asserts its invariants in release builds too.
target_compile_options(vnor_daemon PRIVATE -UNDEBUG)

add_executable(vnord main.c)
target_link_libraries(vnord PRIVATE vnor_daemon vnor_model)
inline_across_files(vnord)
install(TARGETS vnord)
