include(ProvideGoogleTest)
find_package(Threads REQUIRED)

add_executable(unit_tests)
add_unity_folders(unit_tests parts *_test.cpp parallel lattice host recognise farfield solvers)
add_unity_folders(unit_tests whole *_test.cpp model kinds tasks search solve properties)
add_unity_folders(unit_tests reports *_test.cpp clients io record diagnostics)
add_unity_folders(unit_tests whole *.cpp support)
target_sources(unit_tests PRIVATE "${PROJECT_BINARY_DIR}/empty.cpp")
target_include_directories(unit_tests PRIVATE "${CMAKE_CURRENT_SOURCE_DIR}")
# Some tests hold the catalogue of diagnostics against the manual and the source.
target_compile_definitions(unit_tests PRIVATE MULTIPOLE_BC_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(unit_tests PRIVATE multipole_bc_core GTest::gtest_main Threads::Threads)
# The time goes into compiling the tests, not into running their own code.
target_compile_options(unit_tests PRIVATE $<$<CONFIG:Release>:-O1>)

include(GoogleTest)
gtest_discover_tests(unit_tests DISCOVERY_MODE PRE_TEST PROPERTIES LABELS unit TIMEOUT 600)

# Each C++ example is a program that exits with a non-zero status if it fails.
file(GLOB cpp_examples CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/examples/cpp/*.cpp")
foreach(source IN LISTS cpp_examples)
  cmake_path(GET source STEM name)
  add_executable(example_${name} "${source}")
  target_link_libraries(example_${name} PRIVATE multipole_bc::core)
  add_test(NAME example_${name} COMMAND example_${name})
  set_tests_properties(example_${name} PROPERTIES LABELS example TIMEOUT 600)
endforeach()

# A sanitized library links only into a sanitized program, so it is not for installing.
if(cpp_examples AND NOT MULTIPOLE_BC_SANITIZE)
  add_test(NAME package
    COMMAND "${CMAKE_COMMAND}" "-DSOURCE=${PROJECT_SOURCE_DIR}" "-DBUILD=${PROJECT_BINARY_DIR}"
            "-DCOMPILER=${CMAKE_CXX_COMPILER}" "-DGENERATOR=${CMAKE_GENERATOR}"
            -P "${CMAKE_CURRENT_SOURCE_DIR}/install/core_package.cmake")
  set_tests_properties(package PROPERTIES LABELS package TIMEOUT 900 COST 100)
endif()

if(MULTIPOLE_BC_CORE_ONLY)
  return()
endif()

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
  # On one machine MPI needs no network, whose set-up is most of each start of LAMMPS.
  set_property(TEST ${name} PROPERTY ENVIRONMENT
    "MULTIPOLE_BC_BUILD=${PROJECT_BINARY_DIR}" "CMAKE_COMMAND=${CMAKE_COMMAND}"
    UCX_TLS=self,sm UCX_MEM_EVENTS=no)
endfunction()

# Adds the tests of tests/`name` as two runs. Those with the marker `slow` get the label `slow`.
function(add_quick_and_slow_pytest name)
  add_pytest(${name} tests/${name} -m "not slow and not sweep" ${ARGN})
  add_pytest(slow-${name} tests/${name} -m "slow and not sweep" ${ARGN})
  # pytest exits with 5 if the folder has no slow test.
  set_tests_properties(slow-${name} PROPERTIES LABELS slow SKIP_RETURN_CODE 5)
endfunction()

# Pair styles that behave as some machine-learned ones do, which no LAMMPS package has.
add_library(mock_styles MODULE decks/mock_styles.cpp)
set_target_properties(mock_styles PROPERTIES
  PREFIX "" OUTPUT_NAME mockplugin LIBRARY_OUTPUT_DIRECTORY mock_styles)
target_link_libraries(mock_styles PRIVATE multipole_bc_options lammps_headers)

add_pytest(potential potentials)
add_quick_and_slow_pytest(decks --numprocesses=auto --maxprocesses=8)
set_tests_properties(decks slow-decks PROPERTIES RUN_SERIAL ON)

# Plugins that claim to be built for another host, so that one LAMMPS tests every refusal.
function(add_mismatched_plugin name options)
  set(target mismatched_${name})
  add_plugin(${target} ${PLUGIN_ENTRY_SOURCES} ${ARGN})
  set_target_properties(${target} PROPERTIES
    OUTPUT_NAME multipolebcplugin LIBRARY_OUTPUT_DIRECTORY mismatched/${name})
  # Options follow the definitions on the command line, so they can replace one.
  target_compile_options(${target} PRIVATE ${options})
endfunction()

if(LAMMPS_SIZES STREQUAL "bigbig")
  set(other_sizes LAMMPS_SMALLBIG)
else()
  set(other_sizes LAMMPS_BIGBIG)
endif()
add_mismatched_plugin(release "-UMULTIPOLE_BC_LAMMPS_VERSION;-DMULTIPOLE_BC_LAMMPS_VERSION=20230802")
add_mismatched_plugin(sizes "-U${LAMMPS_SIZES_MACRO};-D${other_sizes}")
add_mismatched_plugin(mpi -DMPI_STUBS)
add_mismatched_plugin(symbol "" install/missing_symbol.cpp)

# This one sees a Pair with one more member. Its own check of the layouts comes first in the link.
find_file(pair_header pair.h PATHS ${LAMMPS_INCLUDE_DIRS} NO_DEFAULT_PATH NO_CACHE REQUIRED)
file(READ "${pair_header}" other_pair)
string(REPLACE "int tail_flag;" "int added; int tail_flag;" other_pair "${other_pair}")
file(GENERATE OUTPUT other_update/pair.h CONTENT "${other_pair}")
add_mismatched_plugin(layout "" "${PROJECT_SOURCE_DIR}/src/lammps/abi/layouts.cpp")
target_include_directories(mismatched_layout SYSTEM BEFORE PRIVATE
  "${CMAKE_CURRENT_BINARY_DIR}/other_update")
target_link_options(mismatched_layout PRIVATE LINKER:--allow-multiple-definition)

add_pytest(mismatch tests/install/test_mismatch.py)

# A sanitized plugin loads only through bin/lmp, so it is not for installing. Python would keep
# the memory that it frees.
if(NOT MULTIPOLE_BC_SANITIZE)
  add_quick_and_slow_pytest(python)
  set_tests_properties(python PROPERTIES COST 100)  # first, with the short tests beside it
  set(install_tests tests/install/test_cmake_install.py tests/install/test_configure.py
                    tests/install/test_processors.py)
  if(TARGET wheel)
    list(APPEND install_tests tests/install/test_pip.py)
    add_pytest(rebuild tests/install -m rebuild)
  endif()
  add_pytest(install ${install_tests} -m "not rebuild")
endif()
