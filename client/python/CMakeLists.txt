# Where Debian's Python looks when the prefix is /usr. For any other Python, use pip.
set(VNOR_PYTHON_DIR lib/python3/dist-packages CACHE STRING "Where the Python package is installed")

install(DIRECTORY vnor DESTINATION ${VNOR_PYTHON_DIR} PATTERN __pycache__ EXCLUDE)

# pytest finds its plugins through these.
set(metadata ${CMAKE_CURRENT_BINARY_DIR}/metadata)
file(CONFIGURE OUTPUT ${metadata}/METADATA CONTENT
     "Metadata-Version: 2.1\nName: vnor\nVersion: ${PROJECT_VERSION}\nRequires-Dist: protobuf\n")
file(CONFIGURE OUTPUT ${metadata}/entry_points.txt CONTENT
     "[pytest11]\nvnor.pytest_plugin = vnor.pytest_plugin\n")
install(DIRECTORY ${metadata}/ DESTINATION ${VNOR_PYTHON_DIR}/vnor-${PROJECT_VERSION}.dist-info)
