cmake_minimum_required(VERSION 3.25)

list(APPEND CMAKE_MODULE_PATH "${CMAKE_CURRENT_SOURCE_DIR}/cmake")
include(Pins)
project(multipole_bc VERSION ${MULTIPOLE_BC_VERSION} LANGUAGES NONE)

set(LAMMPS_SOURCE_DIR "" CACHE PATH "A LAMMPS source tree, or its src/. Empty: the PyPI wheel")
set(LAMMPS_BINARY_DIR "" CACHE PATH "That tree's CMake build. Empty: its build/, if there is one")
set(MULTIPOLE_BC_LAMMPS_WHEEL "" CACHE STRING "The version of that wheel. Empty: the pinned one")
set(MULTIPOLE_BC_CONDA_PREFIX "" CACHE PATH "A conda environment with conda-forge's LAMMPS")
option(MULTIPOLE_BC_BUILD_LAMMPS "Build the LAMMPS source tree if it has no build" OFF)
option(MULTIPOLE_BC_CORE_ONLY "Build only the C++ library, with no LAMMPS and no MPI" OFF)
option(MULTIPOLE_BC_DOCS_ONLY "Build only the manual, with no compiler" OFF)
option(MULTIPOLE_BC_TESTS "Build the tests and install the Python packages they need" OFF)
option(MULTIPOLE_BC_WERROR "Treat compiler warnings as errors" OFF)
option(MULTIPOLE_BC_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
set(MULTIPOLE_BC_DEPS_DIR "${PROJECT_BINARY_DIR}/deps" CACHE PATH "Where downloads are installed")

if(MULTIPOLE_BC_DOCS_ONLY)
  include(PythonPackages)
  include(Manual)
  return()
endif()

enable_language(CXX)
if(NOT CMAKE_SYSTEM_NAME STREQUAL "Linux")
  message(FATAL_ERROR "multipole_bc builds on Linux only.")
endif()
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

# The `wheel` target packs the plugin that is already built.
if(SKBUILD AND MULTIPOLE_BC_PREBUILT)
  include(Packaging)
  return()
endif()

include(CompilerOptions)
include(PythonPackages)
include(ProvideEigen)
if(NOT MULTIPOLE_BC_CORE_ONLY)
  include(ProvideLammps)
endif()
include(ProvideDucc)
include(Plugin)
if(NOT SKBUILD)
  include(CorePackage)
endif()
if(NOT MULTIPOLE_BC_CORE_ONLY)
  include(Packaging)
endif()

if(LAMMPS_EXECUTABLE AND NOT SKBUILD AND NOT MULTIPOLE_BC_CORE_ONLY)
  include(Launchers)

  # The deck writes its log, dump and YAML file into the working directory.
  file(MAKE_DIRECTORY "${PROJECT_BINARY_DIR}/example-output")
  add_custom_target(example
    COMMAND "${PROJECT_BINARY_DIR}/bin/lmp" -in "${PROJECT_SOURCE_DIR}/examples/in.vacancy"
            -var plugin ../multipolebcplugin.so
    WORKING_DIRECTORY "${PROJECT_BINARY_DIR}/example-output"
    DEPENDS multipolebcplugin
    COMMENT "Relaxing a vacancy in tungsten"
    USES_TERMINAL VERBATIM)
endif()

# After the launchers, whose test packages speed up the download.
use_ducc0(multipole_bc_core)

if(MULTIPOLE_BC_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
