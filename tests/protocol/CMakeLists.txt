# Not sanitized: it is loaded before the sanitizers' runtime.
add_library(host_mocks MODULE host_mocks.c)
target_compile_options(host_mocks PRIVATE -fno-sanitize=all)
target_link_options(host_mocks PRIVATE -fno-sanitize=all)
target_link_libraries(host_mocks ${CMAKE_DL_LIBS})
set_target_properties(host_mocks PROPERTIES C_VISIBILITY_PRESET default
                                            LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

add_python_tests()
