# A user's project. test_install.py copies it out of the checkout, and each .c file to a .cpp.
cmake_minimum_required(VERSION 3.20)
project(consumer C CXX)
find_package(vnor 1.0 REQUIRED)

foreach(language c cpp)
  add_executable(client-${language} client.${language})
  target_link_libraries(client-${language} vnor::vnor)
  add_executable(embedded-${language} embedded.${language})
  target_link_libraries(embedded-${language} vnor::vnor-chip)
endforeach()
