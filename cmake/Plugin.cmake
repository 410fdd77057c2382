# The core library, the LAMMPS adapter, and the plugin that joins them.

file(CONFIGURE OUTPUT empty.cpp CONTENT "")
add_library(multipole_bc_core STATIC "${PROJECT_BINARY_DIR}/empty.cpp")
add_unity_folders(multipole_bc_core crystal *.cpp src/support src/parallel src/lattice src/host
                  src/recognise)
add_unity_folders(multipole_bc_core words *.cpp src/record src/diagnostics)
add_unity_folders(multipole_bc_core farfield *.cpp src/farfield src/farfield/fourier
                  src/farfield/point src/farfield/line)
add_unity_folders(multipole_bc_core solving *.cpp src/model src/solvers src/kinds)
add_unity_folders(multipole_bc_core tasks *.cpp src/tasks src/search src/solve)
file(GLOB property_files CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}"
     "${PROJECT_SOURCE_DIR}/src/properties/*/*.cpp")
list(TRANSFORM property_files REPLACE "/[^/]*$" "" OUTPUT_VARIABLE property_folders)
list(REMOVE_DUPLICATES property_folders)
foreach(folder IN LISTS property_folders)
  cmake_path(GET folder FILENAME property)
  add_unity_folders(multipole_bc_core ${property} *.cpp ${folder})
endforeach()
add_unity_folders(multipole_bc_core serving *.cpp src/properties src/clients src/io)
target_compile_definitions(multipole_bc_core PRIVATE MULTIPOLE_BC_VERSION="${PROJECT_VERSION}")
target_link_libraries(multipole_bc_core PUBLIC
  $<BUILD_INTERFACE:multipole_bc_options> $<BUILD_INTERFACE:Eigen3::Eigen>)

if(MULTIPOLE_BC_CORE_ONLY)
  return()
endif()

set(PLUGIN_ENTRY_SOURCES "${PROJECT_SOURCE_DIR}/src/lammps/abi/plugin.cpp"
                         "${PROJECT_SOURCE_DIR}/src/lammps/abi/compatibility.cpp")

# Not linked to the core, so that make compiles the two at the same time.
add_library(multipole_bc_adapter STATIC "${PROJECT_BINARY_DIR}/empty.cpp")
add_unity_folders(multipole_bc_adapter lammps *.cpp src/lammps src/lammps/probe src/lammps/styles)
target_sources(multipole_bc_adapter PRIVATE src/lammps/abi/layouts.cpp src/lammps/abi/vtables.cpp
                                            src/lammps/abi/python_entry.cpp)
target_link_libraries(multipole_bc_adapter PRIVATE multipole_bc_options Eigen3::Eigen lammps_headers)

# LAMMPS binds every symbol when it opens a plugin, so in the wrong one the load would fail before
# compatibility.cpp could say why. Weak references let it open anywhere; that file then makes
# sure that each of them was found. Keep the patterns in step with is_lammps_symbol() there.
set(lammps_symbols
  _ZN9LAMMPS_NS* _ZNK9LAMMPS_NS* _ZT?N9LAMMPS_NS* _ZN3fmt* _ZNK3fmt* _ZT?N3fmt*
  MPI_* _Z?MPI_* _Z??MPI_* ompi_*)
# The C interface has its own check, in src/lammps/abi/c_interface.h.
list(APPEND lammps_symbols lammps_*)
list(TRANSFORM lammps_symbols PREPEND --weaken-symbol=)
set(weak_adapter "${PROJECT_BINARY_DIR}/libmultipole_bc_adapter_weak.a")
add_custom_command(OUTPUT "${weak_adapter}"
  COMMAND "${CMAKE_OBJCOPY}" --wildcard ${lammps_symbols}
          "$<TARGET_FILE:multipole_bc_adapter>" "${weak_adapter}"
  DEPENDS multipole_bc_adapter VERBATIM)
add_custom_target(multipole_bc_adapter_weak DEPENDS "${weak_adapter}")

# Links a plugin from the given entry sources. The tests use it for deliberate mismatches.
function(add_plugin target)
  set(exports "${PROJECT_SOURCE_DIR}/cmake/exports.map")
  add_library(${target} MODULE ${ARGN})
  add_dependencies(${target} multipole_bc_adapter_weak)
  set_target_properties(${target} PROPERTIES PREFIX "" LINK_DEPENDS "${exports}")
  target_link_libraries(${target} PRIVATE
    "$<LINK_LIBRARY:WHOLE_ARCHIVE,${weak_adapter}>" multipole_bc_core lammps_headers
    ${CMAKE_DL_LIBS})
  # compatibility.cpp reads the number of symbols from the SysV hash table.
  target_link_options(${target} PRIVATE
    "LINKER:--version-script=${exports}" LINKER:--hash-style=both)
endfunction()

add_plugin(multipolebcplugin ${PLUGIN_ENTRY_SOURCES})
