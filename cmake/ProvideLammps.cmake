# Defines lammps_headers, which compiles against the host LAMMPS and links nothing.
#
# Each kind of host sets:
#   LAMMPS_RELEASE       the release date as a number, such as 20250722
#   LAMMPS_DEVELOPMENT   1 for a snapshot between releases, else 0
#   LAMMPS_SIZES         smallbig, bigbig or smallsmall
#   LAMMPS_INCLUDE_DIRS  its headers and those of its MPI
#   LAMMPS_POTENTIALS    its stock potentials
# and, where it has them:
#   LAMMPS_EXECUTABLE, LAMMPS_MPIEXEC
#   LAMMPS_LIBRARY_PATH  what the executable and the Python module need in LD_LIBRARY_PATH
#   LAMMPS_HAS_OLD_STRINGS  if it was built with _GLIBCXX_USE_CXX11_ABI=0
#   LAMMPS_PYTHON_PATH   what the Python module needs in PYTHONPATH
if(LAMMPS_SOURCE_DIR)
  include(LammpsFromSource)
elseif(MULTIPOLE_BC_BUILD_LAMMPS)
  message(FATAL_ERROR "No LAMMPS source tree was given. Set LAMMPS_SOURCE_DIR, as in\n"
                      "  LAMMPS_SOURCE_DIR=~/lammps cmake --workflow --preset test-source")
elseif(MULTIPOLE_BC_CONDA_PREFIX)
  include(LammpsFromConda)
else()
  include(LammpsFromWheel)
endif()

string(TOUPPER "LAMMPS_${LAMMPS_SIZES}" LAMMPS_SIZES_MACRO)
add_library(lammps_headers INTERFACE)
target_include_directories(lammps_headers SYSTEM INTERFACE ${LAMMPS_INCLUDE_DIRS})
target_compile_definitions(lammps_headers INTERFACE
  ${LAMMPS_SIZES_MACRO} MPICH_SKIP_MPICXX OMPI_SKIP_MPICXX
  MULTIPOLE_BC_VERSION="${PROJECT_VERSION}"
  MULTIPOLE_BC_LAMMPS_VERSION=${LAMMPS_RELEASE}
  MULTIPOLE_BC_LAMMPS_DEVELOPMENT=${LAMMPS_DEVELOPMENT})

message(STATUS "LAMMPS ${LAMMPS_RELEASE} (${LAMMPS_SIZES}): ${LAMMPS_INCLUDE_DIRS}")
