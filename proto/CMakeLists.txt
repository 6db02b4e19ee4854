pkg_check_modules(PROTOBUF_C REQUIRED IMPORTED_TARGET GLOBAL libprotobuf-c)
find_program(PROTOC_C protoc-c REQUIRED)

add_custom_command(
  OUTPUT vnor.pb-c.c vnor.pb-c.h
  COMMAND ${PROTOC_C} --proto_path=${CMAKE_CURRENT_SOURCE_DIR} --c_out=. vnor.proto
  DEPENDS vnor.proto)

file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(vnor_proto STATIC ${sources} ${CMAKE_CURRENT_BINARY_DIR}/vnor.pb-c.c)
target_include_directories(vnor_proto SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
target_include_directories(vnor_proto PUBLIC ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/lib/include)
target_link_libraries(vnor_proto PUBLIC PkgConfig::PROTOBUF_C)
