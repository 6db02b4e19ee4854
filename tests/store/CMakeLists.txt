# SQLite is linked statically here, so that --wrap reaches its system calls and allocations too.
find_library(SQLITE_ARCHIVE libsqlite3.a HINTS ${SQLITE_LIBDIR} REQUIRED)

file(STRINGS host.c wrappers REGEX "^WRAP[A-Z_]*\\(")
list(TRANSFORM wrappers REPLACE "^WRAP[A-Z_]*\\(([a-z0-9_]+),.*" "LINKER:--wrap=\\1")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS host.c)

add_library(store_fixture OBJECT disk.c fixture.c host.c scenarios.c)
target_link_libraries(store_fixture PUBLIC vnor_store m PkgConfig::CMOCKA)
target_link_options(store_fixture PUBLIC ${wrappers}
                    LINKER:--whole-archive,${SQLITE_ARCHIVE},--no-whole-archive)

add_c_tests(store_fixture vnor_model)
