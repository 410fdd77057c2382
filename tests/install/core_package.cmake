# Installs the core, moves the installation, and builds and runs examples/cpp against it.
# The caller defines SOURCE, BUILD, COMPILER and GENERATOR.

function(run)
  execute_process(COMMAND ${ARGN} WORKING_DIRECTORY "${scratch}" COMMAND_ERROR_IS_FATAL ANY)
endfunction()

set(scratch "${BUILD}/tests/package-output")
file(REMOVE_RECURSE "${scratch}")
file(COPY "${SOURCE}/examples/cpp/" DESTINATION "${scratch}/project")

run("${CMAKE_COMMAND}" --install "${BUILD}" --component core --prefix "${scratch}/first"
    OUTPUT_QUIET)
set(prefix "${scratch}/moved prefix")
file(RENAME "${scratch}/first" "${prefix}")

file(GLOB_RECURSE expected RELATIVE "${SOURCE}/src" "${SOURCE}/src/*.h")
list(FILTER expected EXCLUDE REGEX "^lammps/")
file(GLOB_RECURSE installed RELATIVE "${prefix}/include/multipole_bc"
     "${prefix}/include/multipole_bc/*")
if(NOT installed STREQUAL expected)
  message(FATAL_ERROR "The installed headers are\n${installed}\nbut should be\n${expected}")
endif()

# The library is compiled for any processor and the program for this one. They must still agree on
# how Eigen aligns and frees its matrices.
run("${CMAKE_COMMAND}" -S project -B build -G "${GENERATOR}" "-DCMAKE_CXX_COMPILER=${COMPILER}"
    "-DCMAKE_PREFIX_PATH=${prefix}" "-DCMAKE_CXX_FLAGS=-O1 -march=native")
run("${CMAKE_COMMAND}" --build build)
run("${scratch}/build/vacancy")
