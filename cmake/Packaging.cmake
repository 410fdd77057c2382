# Rules for `cmake --install`, CPack and the Python wheel.

if(SKBUILD)
  if(LAMMPS_SOURCE_DIR OR MULTIPOLE_BC_LAMMPS_WHEEL)
    message(FATAL_ERROR "The Python package fits only the pinned LAMMPS wheel. "
                        "For another LAMMPS, use `cmake --install`.")
  endif()
  set(plugin_dir plugins)
  set(data_dir .)
  set(examples_parent .data)  # where tools do not take the programs for modules of the package
  set(needs_the_core PATTERN cpp EXCLUDE)
else()
  set(plugin_dir lib/lammps/plugins)
  set(data_dir share/multipole_bc)
  set(examples_parent ${data_dir})
  install(FILES LICENSE CITATION.cff DESTINATION share/doc/multipole_bc)
  install(DIRECTORY python DESTINATION ${data_dir} PATTERN __pycache__ EXCLUDE)
  install(FILES README.md CONTRIBUTING.md DESTINATION share/doc/multipole_bc OPTIONAL)
  install(DIRECTORY docs DESTINATION share/doc/multipole_bc PATTERN site EXCLUDE)
endif()

if(TARGET multipolebcplugin)
  install(TARGETS multipolebcplugin LIBRARY DESTINATION ${plugin_dir})
else()
  install(PROGRAMS "${MULTIPOLE_BC_PREBUILT}" DESTINATION ${plugin_dir})
endif()

# The patterns leave out tests, and what running an example writes next to it.
set(left_out PATTERN __pycache__ EXCLUDE PATTERN log.* EXCLUDE PATTERN dump.* EXCLUDE
  PATTERN *.dump EXCLUDE PATTERN *.yaml EXCLUDE PATTERN *.html EXCLUDE PATTERN test_*.py EXCLUDE)
install(DIRECTORY examples DESTINATION ${examples_parent} ${left_out} ${needs_the_core})
install(DIRECTORY potentials DESTINATION ${data_dir} ${left_out})

if(SKBUILD)
  return()
endif()

if(NOT LAMMPS_SOURCE_DIR AND NOT MULTIPOLE_BC_LAMMPS_WHEEL AND NOT MULTIPOLE_BC_SANITIZE)
  add_custom_target(wheel
    COMMAND "${DEPS_PYTHON}" -m pip wheel --quiet --no-cache-dir --no-deps
            --wheel-dir "${PROJECT_BINARY_DIR}/dist"
            "--config-settings=cmake.define.MULTIPOLE_BC_PREBUILT=$<TARGET_FILE:multipolebcplugin>"
            $<$<BOOL:${MULTIPOLE_BC_TESTS}>:--no-build-isolation> "${PROJECT_SOURCE_DIR}"
    DEPENDS multipolebcplugin
    COMMENT "Packing the wheel into ${PROJECT_BINARY_DIR}/dist"
    COMMAND_EXPAND_LISTS VERBATIM)
endif()

set(CPACK_GENERATOR TGZ)
set(CPACK_PACKAGE_DIRECTORY "${PROJECT_BINARY_DIR}/dist")
set(CPACK_PACKAGE_FILE_NAME
  "multipole_bc-${PROJECT_VERSION}-lammps${LAMMPS_RELEASE}-${CMAKE_SYSTEM_PROCESSOR}")
set(CPACK_SOURCE_GENERATOR "")
set(CPACK_VERBATIM_VARIABLES ON)
include(CPack)
