include(ProvideGoogleTest)

add_executable(unit_tests)
add_unity_folders(unit_tests *_test.cpp parallel crystal farfield relax)
add_unity_folders(unit_tests *.cpp support)
target_sources(unit_tests PRIVATE "${PROJECT_BINARY_DIR}/empty.cpp")
target_include_directories(unit_tests PRIVATE "${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(unit_tests PRIVATE multipole_bc_core GTest::gtest_main)
# The time goes into compiling the tests, not into running their own code.
target_compile_options(unit_tests PRIVATE $<$<CONFIG:Release>:-O1>)

include(GoogleTest)
gtest_discover_tests(unit_tests DISCOVERY_MODE PRE_TEST PROPERTIES LABELS unit TIMEOUT 600)

if(NOT LAMMPS_EXECUTABLE)
  message(FATAL_ERROR "The tests need a LAMMPS to run. Give -DLAMMPS_BINARY_DIR=DIR, "
                      "-DLAMMPS_EXECUTABLE=FILE or -DMULTIPOLE_BC_BUILD_LAMMPS=on.")
endif()

# Adds a pytest run with the arguments after `name`, which is also its label.
function(add_pytest name)
  add_test(NAME ${name}
    COMMAND "${PROJECT_BINARY_DIR}/bin/python" -m pytest -ra
            "--basetemp=${CMAKE_CURRENT_BINARY_DIR}/${name}-output" ${ARGN}
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}")
  set_tests_properties(${name} PROPERTIES LABELS ${name} TIMEOUT 7200)
  set_property(TEST ${name} PROPERTY ENVIRONMENT
    "MULTIPOLE_BC_BUILD=${PROJECT_BINARY_DIR}" "CMAKE_COMMAND=${CMAKE_COMMAND}")
endfunction()

add_pytest(potential potentials)
add_pytest(decks tests/decks --numprocesses=auto --maxprocesses=8)
set_tests_properties(decks PROPERTIES RUN_SERIAL ON)
