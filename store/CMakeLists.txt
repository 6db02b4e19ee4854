pkg_check_modules(SQLITE REQUIRED IMPORTED_TARGET sqlite3)
pkg_check_modules(ZLIB REQUIRED IMPORTED_TARGET zlib)

# A target that links this must link vnor_model too, whose objects are not copied into the archive.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_library(vnor_store STATIC ${sources})
target_include_directories(vnor_store PUBLIC
                           $<TARGET_PROPERTY:vnor_model,INTERFACE_INCLUDE_DIRECTORIES>)
target_link_libraries(vnor_store PUBLIC PkgConfig::SQLITE PkgConfig::ZLIB Threads::Threads)
