# A target that links this must link vnor_model too, as for vnor_store.
file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(vnor_recording STATIC ${sources})
target_link_libraries(vnor_recording PUBLIC vnor_store)
inline_across_files(vnor_recording)
