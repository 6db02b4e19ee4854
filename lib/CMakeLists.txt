# The model as the daemon and the client use it, with its private headers.
file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(vnor_model OBJECT ${sources})
target_include_directories(vnor_model PUBLIC ${PROJECT_SOURCE_DIR} include)
target_compile_definitions(vnor_model PRIVATE VNOR_RELEASE="${PROJECT_VERSION}")
