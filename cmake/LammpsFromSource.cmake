# A host from the user's own LAMMPS source tree. See ProvideLammps.cmake.

function(read_lammps_release header)
  file(READ "${header}" text)
  set(months Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec)
  if(NOT text MATCHES "LAMMPS_VERSION \"([0-9]+) ([A-Z][a-z][a-z])[a-z]* ([0-9]+)")
    message(FATAL_ERROR "${header} names no LAMMPS release.")
  endif()
  list(FIND months ${CMAKE_MATCH_2} month)
  math(EXPR release "${CMAKE_MATCH_3} * 10000 + (${month} + 1) * 100 + ${CMAKE_MATCH_1}")
  if(release LESS 20240829)
    message(WARNING "LAMMPS ${release} is older than 29 Aug 2024, the oldest release tested.")
  endif()
  set(LAMMPS_RELEASE ${release} PARENT_SCOPE)
  if(text MATCHES "LAMMPS_UPDATE \"Development\"")
    set(LAMMPS_DEVELOPMENT 1 PARENT_SCOPE)
  else()
    set(LAMMPS_DEVELOPMENT 0 PARENT_SCOPE)
  endif()
endfunction()

macro(use_system_mpi)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI ${ARGN} COMPONENTS CXX)
  if(MPI_CXX_FOUND)
    set(mpi_include ${MPI_CXX_INCLUDE_DIRS})
    set(LAMMPS_MPIEXEC "${MPIEXEC_EXECUTABLE}")
  endif()
endmacro()

# Takes the MPI library, the integer sizes and the executable from an existing build.
macro(use_lammps_build build)
  load_cache("${build}" READ_WITH_PREFIX host_
    BUILD_MPI BUILD_SHARED_LIBS LAMMPS_MACHINE LAMMPS_SIZES MPIEXEC_EXECUTABLE MPI_CXX_COMPILER
    MPI_CXX_HEADER_DIR MPI_CXX_ADDITIONAL_INCLUDE_DIRS MPI_CXX_COMPILER_INCLUDE_DIRS PKG_PLUGIN)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${build}/CMakeCache.txt")
  if(NOT host_PKG_PLUGIN)
    message(FATAL_ERROR "The LAMMPS in ${build} cannot load plugins. "
                        "Configure it with -DPKG_PLUGIN=on and build it again.")
  endif()
  string(TOLOWER "${host_LAMMPS_SIZES}" LAMMPS_SIZES)

  if(NOT host_BUILD_MPI)
    set(mpi_include "${lammps_root}/src/STUBS")
  else()
    if(host_MPI_CXX_HEADER_DIR)
      set(mpi_include ${host_MPI_CXX_HEADER_DIR} ${host_MPI_CXX_COMPILER_INCLUDE_DIRS}
                      ${host_MPI_CXX_ADDITIONAL_INCLUDE_DIRS})
      list(REMOVE_DUPLICATES mpi_include)
    else()
      # No folder is recorded when the compiler itself was the MPI wrapper.
      set(MPI_CXX_COMPILER "${host_MPI_CXX_COMPILER}" CACHE FILEPATH "MPI compiler wrapper")
      use_system_mpi(REQUIRED)
    endif()
    set(LAMMPS_MPIEXEC "${host_MPIEXEC_EXECUTABLE}")
  endif()

  if(host_LAMMPS_MACHINE)
    set(LAMMPS_EXECUTABLE "${build}/lmp_${host_LAMMPS_MACHINE}")
  else()
    set(LAMMPS_EXECUTABLE "${build}/lmp")
  endif()
  if(host_BUILD_SHARED_LIBS)
    set(LAMMPS_LIBRARY_PATH "${build}")
    set(LAMMPS_PYTHON_PATH "${lammps_root}/python")
  endif()
endmacro()

# Builds the tree below our own build folder, with the packages that the tests use.
macro(build_lammps)
  include(ExternalProject)
  string(MD5 tree_id "${lammps_root}")
  set(prefix "${MULTIPOLE_BC_DEPS_DIR}/lammps-${tree_id}")

  use_system_mpi(QUIET)
  set(mpi_compiler "${MPI_CXX_COMPILER}")
  if(NOT MPI_CXX_FOUND)
    pip_install(MPICH mpich==${MPICH_WHEEL_VERSION})
    set(mpi_include "${venv}/include")
    set(mpi_compiler "${venv}/bin/mpicxx")
    set(LAMMPS_MPIEXEC "${venv}/bin/mpiexec")
  endif()

  set(packages EXTRA-PAIR INTERLAYER KSPACE MANYBODY MEAM MISC ML-IAP ML-POD ML-SNAP MOLECULE OPENMP
               OPT PLUGIN REAXFF REPLICA TALLY)
  list(TRANSFORM packages REPLACE ".+" "-DPKG_\\0=on")
  ExternalProject_Add(lammps
    PREFIX "${prefix}" SOURCE_DIR "${lammps_root}/cmake" BINARY_DIR "${prefix}/build"
    CMAKE_ARGS -DCMAKE_BUILD_TYPE=Release "-DCMAKE_CXX_COMPILER=${CMAKE_CXX_COMPILER}"
               -DBUILD_SHARED_LIBS=on -DBUILD_MPI=on "-DMPI_CXX_COMPILER=${mpi_compiler}"
               -DDOWNLOAD_POTENTIALS=off ${packages}
    INSTALL_COMMAND "" USES_TERMINAL_BUILD ON)

  set(LAMMPS_SIZES smallbig)
  set(LAMMPS_EXECUTABLE "${prefix}/build/lmp")
  set(LAMMPS_LIBRARY_PATH "${prefix}/build")
  set(LAMMPS_PYTHON_PATH "${lammps_root}/python")
endmacro()

# A LAMMPS built with make, or on another machine, leaves nothing to read, so the user says.
macro(describe_lammps_by_hand)
  option(LAMMPS_MPI "The LAMMPS binary uses an MPI library, not the serial stubs" ON)
  set(LAMMPS_SIZES smallbig CACHE STRING "Its integer sizes: smallbig or bigbig")
  set(LAMMPS_EXECUTABLE "" CACHE FILEPATH "The LAMMPS binary, for bin/lmp and the tests")
  if(LAMMPS_MPI)
    use_system_mpi(QUIET)
    if(NOT MPI_CXX_FOUND)
      message(FATAL_ERROR
        "${lammps_root} has no CMake build in build/, and no MPI library was found. Give one of:\n"
        "  -DLAMMPS_BINARY_DIR=DIR         its CMake build\n"
        "  -DMPI_CXX_COMPILER=FILE         the mpicxx that it was built with\n"
        "  -DLAMMPS_MPI=off                if it is serial\n"
        "  -DMULTIPOLE_BC_BUILD_LAMMPS=on  to build it now")
    endif()
  else()
    set(mpi_include "${lammps_root}/src/STUBS")
  endif()
endmacro()

file(REAL_PATH "${LAMMPS_SOURCE_DIR}" lammps_root EXPAND_TILDE)
if(EXISTS "${lammps_root}/lammps.h")
  cmake_path(GET lammps_root PARENT_PATH lammps_root)
endif()
if(NOT EXISTS "${lammps_root}/src/version.h" OR NOT EXISTS "${lammps_root}/src/lammps.h")
  message(FATAL_ERROR "LAMMPS_SOURCE_DIR=${LAMMPS_SOURCE_DIR} is not a LAMMPS source tree. "
                      "Give the folder that holds src/lammps.h.")
endif()
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${lammps_root}/src/version.h")
read_lammps_release("${lammps_root}/src/version.h")

if(LAMMPS_BINARY_DIR)
  file(REAL_PATH "${LAMMPS_BINARY_DIR}" lammps_build EXPAND_TILDE)
  if(NOT EXISTS "${lammps_build}/CMakeCache.txt")
    message(FATAL_ERROR "LAMMPS_BINARY_DIR=${LAMMPS_BINARY_DIR} has no CMakeCache.txt. "
                        "Give the folder in which LAMMPS was configured.")
  endif()
  use_lammps_build("${lammps_build}")
elseif(EXISTS "${lammps_root}/build/CMakeCache.txt")
  use_lammps_build("${lammps_root}/build")
elseif(MULTIPOLE_BC_BUILD_LAMMPS)
  build_lammps()
else()
  describe_lammps_by_hand()
endif()

if(NOT LAMMPS_SIZES MATCHES "^(smallbig|bigbig|smallsmall)$")
  message(FATAL_ERROR "LAMMPS_SIZES is '${LAMMPS_SIZES}'. Give smallbig or bigbig.")
endif()

set(LAMMPS_INCLUDE_DIRS "${lammps_root}/src" ${mpi_include})
if(IS_DIRECTORY "${lammps_root}/third_party")
  list(APPEND LAMMPS_INCLUDE_DIRS "${lammps_root}/third_party")
endif()
set(LAMMPS_POTENTIALS "${lammps_root}/potentials")
