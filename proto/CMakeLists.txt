pkg_check_modules(PROTOBUF_C REQUIRED IMPORTED_TARGET GLOBAL libprotobuf-c)
find_program(PROTOC protoc REQUIRED)
find_program(PROTOC_GEN_C protoc-gen-c REQUIRED)

add_custom_command(
  OUTPUT vnor.pb-c.c vnor.pb-c.h
  COMMAND ${PROTOC} --plugin=${PROTOC_GEN_C} --proto_path=${CMAKE_CURRENT_SOURCE_DIR} --c_out=.
          vnor.proto
  DEPENDS vnor.proto)

file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(vnor_proto STATIC ${sources} ${CMAKE_CURRENT_BINARY_DIR}/vnor.pb-c.c)
target_include_directories(vnor_proto SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
target_include_directories(vnor_proto PUBLIC ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/lib/include)
target_link_libraries(vnor_proto PUBLIC PkgConfig::PROTOBUF_C)

# A client runs the model on the daemon's chips only if both were built from the same sources. A
# change to one of these files makes CMake run again.
file(GLOB_RECURSE shared_sources CONFIGURE_DEPENDS
     ${PROJECT_SOURCE_DIR}/lib/*.[ch] live.[ch] ${PROJECT_SOURCE_DIR}/client/libvnor/direct/direct.c
     ${PROJECT_SOURCE_DIR}/client/libvnor/direct/attachment.c ${PROJECT_SOURCE_DIR}/daemon/sharing.c)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${shared_sources})
set(hashes "")
foreach(source ${shared_sources})
  file(SHA256 ${source} hash)
  string(APPEND hashes ${hash})
endforeach()
string(SHA256 hash "${hashes}")
string(SUBSTRING ${hash} 0 16 hash)
set_source_files_properties(live.c PROPERTIES COMPILE_DEFINITIONS VNOR_SOURCES_HASH=0x${hash}ULL)
