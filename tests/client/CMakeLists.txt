add_library(vnor_client_rig STATIC rig.c)
target_link_libraries(vnor_client_rig PUBLIC vnor_test_support PkgConfig::CMOCKA)
add_c_tests(vnor_client_rig Threads::Threads)

# It plays a daemon that answers badly.
target_link_libraries(test_client_reply vnor_proto vnor_model)

# It checks the database after a client has written garbage.
find_package(SQLite3 REQUIRED)
target_link_libraries(test_client_direct SQLite::SQLite3)

target_link_libraries(test_client_embedded vnor-chip)

add_python_tests()
