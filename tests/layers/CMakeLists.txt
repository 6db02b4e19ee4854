add_python_tests()

# This program takes the address of every function in libvnor's headers. So the build fails if one
# of them is not defined, or is missing from libvnor.map.
foreach(name vnor.h vnor-recording.h vnor-mapping.h vnor-firmware.h)
  set(header ${PROJECT_SOURCE_DIR}/client/include/${name})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${header})
  file(READ ${header} text)
  string(APPEND declarations "${text}")
endforeach()
string(REGEX MATCHALL "\nVNOR_API [^(]*" functions "${declarations}")
list(TRANSFORM functions REPLACE ".*[ *\n](vnor_[a-z0-9_]+)$" "    (void (*)(void))\\1,\n")
list(JOIN functions "" rows)
file(CONFIGURE OUTPUT exports.c CONTENT [[
#include <vnor-firmware.h>
#include <vnor-mapping.h>
#include <vnor-recording.h>
void (*volatile functions[])(void) = {
${rows}};
int main(void) { return !functions[0]; }
]])
add_executable(link_all_exports ${CMAKE_CURRENT_BINARY_DIR}/exports.c)
target_link_libraries(link_all_exports vnor)
set_target_properties(link_all_exports PROPERTIES RUNTIME_OUTPUT_DIRECTORY .)
