# Each example is built as bin/example-NAME, for the tests. Only the sources are installed.
function(add_example name library)
  add_executable(example-${name} ${ARGN})
  target_link_libraries(example-${name} PRIVATE ${library})
endfunction()

add_example(hello vnor hello.c)
add_example(logger vnor logger.c)
add_example(embed vnor-chip embed.c)

set(settings_sources settings_test.c settings.c nor.c board_vnor.c)
add_example(settings vnor ${settings_sources})
add_example(settings-naive vnor ${settings_sources})
target_compile_definitions(example-settings-naive PRIVATE SETTINGS_NAIVE)

add_example(qemu-bridge vnor qemu/bridge.c)

# This example is left out where Unicorn or the device tree compiler is missing.
pkg_check_modules(UNICORN QUIET IMPORTED_TARGET unicorn>=2)
find_program(VNOR_DTC dtc)
if(UNICORN_FOUND AND VNOR_DTC)
  set(device_tree ${CMAKE_CURRENT_BINARY_DIR}/board.dtb)
  add_custom_command(OUTPUT ${device_tree} DEPENDS unicorn/board.dts
                     COMMAND ${VNOR_DTC} ${CMAKE_CURRENT_SOURCE_DIR}/unicorn/board.dts -o ${device_tree})
  add_example(unicorn vnor-chip unicorn/main.c unicorn/board.c unicorn/console.c)
  target_link_libraries(example-unicorn PRIVATE PkgConfig::UNICORN)
  # The assembler looks for the device tree in the include path.
  target_include_directories(example-unicorn PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
  set_source_files_properties(unicorn/board.c PROPERTIES OBJECT_DEPENDS ${device_tree})
endif()

# The window's hooks cannot be combined with the sanitizers.
add_example(calibration vnor-window calibration.c)
if(VNOR_SANITIZE)
  set_target_properties(example-calibration PROPERTIES EXCLUDE_FROM_ALL ON)
endif()

# The guides compile the examples from here. Small systems often leave share/doc out.
install(DIRECTORY ./ DESTINATION ${CMAKE_INSTALL_DATADIR}/vnor/examples USE_SOURCE_PERMISSIONS
        PATTERN CMakeLists.txt EXCLUDE PATTERN __pycache__ EXCLUDE)
# The part files are of use as they are, so they also have a folder of their own.
install(DIRECTORY parts DESTINATION ${CMAKE_INSTALL_DATADIR}/vnor)
