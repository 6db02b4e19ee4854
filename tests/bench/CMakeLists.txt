file(GLOB sources CONFIGURE_DEPENDS *.c)
add_executable(vnor-bench ${sources})
target_link_libraries(vnor-bench vnor_test_support vnor-chip)

add_executable(bench-check check/main.c)
target_link_libraries(bench-check vnor)
add_dependencies(vnor-bench bench-check vnor_cli)

# The rows check their own results. Only that is tested here, and no figure.
add_test(NAME bench/runs COMMAND vnor-bench embedded batch)
set_tests_properties(bench/runs PROPERTIES LABELS c TIMEOUT 300)
