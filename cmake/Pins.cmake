# pip needs these literally in pyproject.toml, so that file is their one home.
set(pyproject_path "${CMAKE_CURRENT_SOURCE_DIR}/pyproject.toml")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${pyproject_path}")
file(READ "${pyproject_path}" pyproject)

function(read_pin variable pattern)
  if(NOT pyproject MATCHES "${pattern}")
    message(FATAL_ERROR "pyproject.toml has no line that gives ${variable}.")
  endif()
  set(${variable} "${CMAKE_MATCH_1}" PARENT_SCOPE)
endfunction()

read_pin(MULTIPOLE_BC_VERSION "\nversion = \"([0-9.]+)\"")
read_pin(LAMMPS_WHEEL_VERSION "\"lammps\\[mpi\\]==([0-9.]+)\"")
read_pin(EIGEN_WHEEL_VERSION "\"cmeel-eigen==([0-9.]+)\"")

set(MPICH_WHEEL_VERSION 5.0.2)
set(MPICH_WHEEL_VERSION_2024 4.3.2)
set(DUCC0_VERSION 0.42.0)
set(DUCC0_SHA256 4e11c59b53a43355b053aebb2a62ee16eebeed026575f7d216cf09d437ce52ef)
set(GTEST_WHEEL_VERSION 1.15.1)
