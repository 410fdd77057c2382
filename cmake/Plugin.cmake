# The core library, the LAMMPS adapter, and the plugin that joins them.

file(CONFIGURE OUTPUT empty.cpp CONTENT "")
add_library(multipole_bc_core STATIC "${PROJECT_BINARY_DIR}/empty.cpp")
add_unity_folders(multipole_bc_core *.cpp src/parallel src/crystal src/farfield src/relax
                  src/report)
target_link_libraries(multipole_bc_core PUBLIC multipole_bc_options Eigen3::Eigen)

set(PLUGIN_ENTRY_SOURCES
  "${PROJECT_SOURCE_DIR}/src/lammps/plugin.cpp" "${PROJECT_SOURCE_DIR}/src/lammps/host_check.cpp")

# Not linked to the core, so that make compiles the two at the same time.
add_library(multipole_bc_adapter STATIC "${PROJECT_BINARY_DIR}/empty.cpp")
add_unity_folders(multipole_bc_adapter *.cpp src/lammps)
get_target_property(adapter_sources multipole_bc_adapter SOURCES)
list(REMOVE_ITEM adapter_sources ${PLUGIN_ENTRY_SOURCES})
set_target_properties(multipole_bc_adapter PROPERTIES SOURCES "${adapter_sources}")
target_link_libraries(multipole_bc_adapter PRIVATE multipole_bc_options Eigen3::Eigen lammps_headers)

# LAMMPS binds every symbol when it opens a plugin, so in the wrong host the load would fail
# before host_check could say why. Weak references let it open anywhere; host_check then makes
# sure that each of them was found. Keep the patterns in step with is_host_symbol() there.
set(host_symbols
  _ZN9LAMMPS_NS* _ZNK9LAMMPS_NS* _ZT?N9LAMMPS_NS* _ZN3fmt* _ZNK3fmt* _ZT?N3fmt*
  MPI_* _Z?MPI_* _Z??MPI_* ompi_*)
list(TRANSFORM host_symbols PREPEND --weaken-symbol=)
set(weak_adapter "${PROJECT_BINARY_DIR}/libmultipole_bc_adapter_weak.a")
add_custom_command(OUTPUT "${weak_adapter}"
  COMMAND "${CMAKE_OBJCOPY}" --wildcard ${host_symbols}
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
  # host_check reads the number of symbols from the SysV hash table.
  target_link_options(${target} PRIVATE
    "LINKER:--version-script=${exports}" LINKER:--hash-style=both)
endfunction()

add_plugin(multipolebcplugin ${PLUGIN_ENTRY_SOURCES})
