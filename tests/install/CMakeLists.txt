add_python_tests()

# test_install.py builds these outside the checkout. This target only tells the linter how.
add_library(consumer OBJECT EXCLUDE_FROM_ALL consumer/client.c consumer/embedded.c)
target_link_libraries(consumer vnor vnor-chip)
