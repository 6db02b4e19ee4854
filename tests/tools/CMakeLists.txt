add_python_tests()

# The sweep's tests run these as workloads and checks.
foreach(name served stores)
  add_executable(test-${name} ${name}.c)
  target_link_libraries(test-${name} vnor_test_support)
endforeach()
