pkg_check_modules(SQLITE REQUIRED IMPORTED_TARGET sqlite3)

file(GLOB sources CONFIGURE_DEPENDS soak/*.c)
add_executable(vnor-soak ${sources})
target_link_libraries(vnor-soak vnor_test_support PkgConfig::SQLITE)
add_test(NAME durability/soak COMMAND vnor-soak --rounds 40 --client-kills 200 --seed 1)
set_tests_properties(durability/soak PROPERTIES LABELS c TIMEOUT 300)

# Not sanitized: it is loaded before the sanitizers' runtime, and called while that starts.
add_library(host_faults MODULE host_faults.c)
target_compile_options(host_faults PRIVATE -fno-sanitize=all -U_FORTIFY_SOURCE)
target_link_options(host_faults PRIVATE -fno-sanitize=all)
target_link_libraries(host_faults ${CMAKE_DL_LIBS})
set_target_properties(host_faults PROPERTIES C_VISIBILITY_PRESET default
                                             LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

add_python_tests()
