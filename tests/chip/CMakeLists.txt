add_library(chip_rig OBJECT bus.c chaos.c rig.c runner.c sheets.c)
target_link_libraries(chip_rig PUBLIC vnor_model PkgConfig::CMOCKA)
add_c_tests(chip_rig vnor_model)
add_python_tests()

target_sources(test_chip_jobs_match_bus PRIVATE reference.c)
target_sources(test_chip_any_state PRIVATE ../fuzz/chip.c)

# libvnor-chip is tested as its users have it: the shared library and its header, and no rig.
add_executable(test_chip_embedded embedded.c)
target_link_libraries(test_chip_embedded vnor-chip PkgConfig::CMOCKA)
set_target_properties(test_chip_embedded PROPERTIES RUNTIME_OUTPUT_DIRECTORY .)
add_test(NAME chip/embedded COMMAND test_chip_embedded)

add_test(NAME chip/example COMMAND example-embed)
set_tests_properties(chip/example PROPERTIES PASS_REGULAR_EXPRESSION
                     "^signature 0020h:2258h\n.* 10 us.*holds 1234h\n.*zero-to-one.*DQ5.*power.*\n$")
set_tests_properties(chip/embedded chip/example PROPERTIES LABELS c TIMEOUT 300)
