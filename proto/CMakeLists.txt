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

# The Python package carries vnor.proto in compiled form, which must not fall behind. Another
# release of protoc may write other bytes, so only a developer's build checks it.
if(VNOR_TESTS)
  set(committed_schema ${PROJECT_SOURCE_DIR}/client/python/vnor/schema.desc)
  add_custom_command(
    OUTPUT schema.checked
    COMMAND ${PROTOC} --proto_path=${CMAKE_CURRENT_SOURCE_DIR} -o schema.desc vnor.proto
    COMMAND ${CMAKE_COMMAND} -DFRESH=schema.desc -DCOMMITTED=${committed_schema}
            -P ${CMAKE_CURRENT_SOURCE_DIR}/check_schema.cmake
    COMMAND ${CMAKE_COMMAND} -E touch schema.checked
    DEPENDS vnor.proto ${committed_schema})
  target_sources(vnor_proto PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/schema.checked)
endif()

# A client runs the model on the daemon's chips only if both were built from the same sources. A
# change to one of these files makes CMake run again.
file(GLOB_RECURSE shared_sources CONFIGURE_DEPENDS
     ${PROJECT_SOURCE_DIR}/lib/*.[ch] shared_state.[ch] real_clock.h wire.h
     ${PROJECT_SOURCE_DIR}/client/libvnor/direct/*.[ch]
     ${PROJECT_SOURCE_DIR}/daemon/chips/direct/*.[ch]
     ${PROJECT_SOURCE_DIR}/daemon/chips/ownership.[ch])
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${shared_sources})
set(hashes "")
foreach(source ${shared_sources})
  file(SHA256 ${source} hash)
  string(APPEND hashes ${hash})
endforeach()
string(SHA256 hash "${hashes}")
string(SUBSTRING ${hash} 0 16 hash)
set_source_files_properties(shared_state.c PROPERTIES
                            COMPILE_DEFINITIONS VNOR_SOURCES_HASH=0x${hash}ULL)
