# Fails unless the files FRESH and COMMITTED are equal.
file(SHA256 ${FRESH} fresh_hash)
file(SHA256 ${COMMITTED} committed_hash)
if(NOT fresh_hash STREQUAL committed_hash)
  message(FATAL_ERROR "${COMMITTED} is out of date. In the top folder, run:\n"
                      "  protoc -I proto -o client/python/vnor/schema.desc vnor.proto")
endif()
