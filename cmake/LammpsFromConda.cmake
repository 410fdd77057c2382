# A host from conda-forge. See ProvideLammps.cmake.
#
# That package has no C++ headers and no potentials, so both come from the wheel of the same
# release. The two may be different updates. The plugin then compares their layouts when it loads.
file(REAL_PATH "${MULTIPOLE_BC_CONDA_PREFIX}" conda EXPAND_TILDE)
file(GLOB conda_record "${conda}/conda-meta/lammps-[0-9]*.json")
if(NOT conda_record MATCHES "/lammps-([0-9]+)\\.([0-9]+)\\.([0-9]+)[^/]*$")
  message(FATAL_ERROR "MULTIPOLE_BC_CONDA_PREFIX=${MULTIPOLE_BC_CONDA_PREFIX} has no package "
                      "lammps. Give the folder of the environment that has it.")
endif()
math(EXPR conda_release "${CMAKE_MATCH_1} * 10000 + ${CMAKE_MATCH_2} * 100 + ${CMAKE_MATCH_3}")
if(conda_record MATCHES "nompi[^/]*$" OR NOT EXISTS "${conda}/include/mpi.h")
  message(FATAL_ERROR "The LAMMPS in ${conda} is serial, and the wheel lacks the header for that. "
                      "Install a build with MPI, or give its source tree in LAMMPS_SOURCE_DIR.")
endif()

include(LammpsFromWheel)
# The wheels before 2025 have another std::string than conda-forge's packages.
if(NOT conda_release EQUAL LAMMPS_RELEASE OR LAMMPS_HAS_OLD_STRINGS)
  message(FATAL_ERROR "The LAMMPS ${conda_release} in ${conda} does not fit the headers of the "
                      "wheel ${LAMMPS_WHEEL_VERSION}. Install the release of the default wheel, or "
                      "give its source tree in LAMMPS_SOURCE_DIR.")
endif()

list(REMOVE_ITEM LAMMPS_INCLUDE_DIRS "${mpich_include}")
list(APPEND LAMMPS_INCLUDE_DIRS "${conda}/include")
set(LAMMPS_EXECUTABLE "${conda}/bin/lmp")
set(LAMMPS_MPIEXEC "${conda}/bin/mpiexec")
set(LAMMPS_LIBRARY_PATH "")
