# The default host: the LAMMPS and MPICH wheels from PyPI. See ProvideLammps.cmake.
if(MULTIPOLE_BC_LAMMPS_WHEEL)
  if(NOT MULTIPOLE_BC_LAMMPS_WHEEL MATCHES "^[0-9]+\\.[0-9]+\\.[0-9]+[.0-9]*$"
     OR MULTIPOLE_BC_LAMMPS_WHEEL VERSION_LESS 2024.8.29)
    message(FATAL_ERROR "MULTIPOLE_BC_LAMMPS_WHEEL is '${MULTIPOLE_BC_LAMMPS_WHEEL}'. "
                        "Give the version of a wheel from 2024.8.29.3.0 on.")
  endif()
  set(LAMMPS_WHEEL_VERSION ${MULTIPOLE_BC_LAMMPS_WHEEL})
endif()
if(LAMMPS_WHEEL_VERSION VERSION_LESS 2025)
  # These wheels hold an MPICH 4 without its header and launcher. They have the std::string from
  # before C++11, which all that is linked into the plugin must then have too.
  pip_install(LAMMPS lammps==${LAMMPS_WHEEL_VERSION} mpich==${MPICH_WHEEL_VERSION_2024})
  set(LAMMPS_HAS_OLD_STRINGS ON)
  add_compile_definitions(_GLIBCXX_USE_CXX11_ABI=0)
else()
  pip_install(LAMMPS "lammps[mpi]==${LAMMPS_WHEEL_VERSION}" mpich==${MPICH_WHEEL_VERSION})
endif()
find_package_folder(lammps_package lammps lammps/lmp)
find_package_folder(mpich_include mpich include/mpi.h)
cmake_path(GET mpich_include PARENT_PATH mpich_root)

string(REGEX MATCH "^([0-9]+)\\.([0-9]+)\\.([0-9]+)" date "${LAMMPS_WHEEL_VERSION}")
math(EXPR LAMMPS_RELEASE "${CMAKE_MATCH_1} * 10000 + ${CMAKE_MATCH_2} * 100 + ${CMAKE_MATCH_3}")
set(LAMMPS_DEVELOPMENT 0)
set(LAMMPS_SIZES smallbig)
set(LAMMPS_INCLUDE_DIRS "${lammps_package}/include/lammps" "${mpich_include}")
if(LAMMPS_RELEASE GREATER 20250101 AND NOT EXISTS "${lammps_package}/include/lammps/json_fwd.h")
  # The wheels before Update 4 leave out this header, which others include. The plugin uses no JSON.
  file(CONFIGURE OUTPUT missing_headers/json_fwd.h CONTENT "namespace LAMMPS_NS { class json; }\n")
  list(APPEND LAMMPS_INCLUDE_DIRS "${PROJECT_BINARY_DIR}/missing_headers")
endif()
set(LAMMPS_POTENTIALS "${lammps_package}/share/lammps/potentials")
set(LAMMPS_EXECUTABLE "${lammps_package}/lmp")
set(LAMMPS_MPIEXEC "${mpich_root}/bin/mpiexec")
set(LAMMPS_LIBRARY_PATH "${mpich_root}/lib")
