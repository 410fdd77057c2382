# Installs the core as the CMake package multipole_bc, whose target is multipole_bc::core.
# `cmake --install BUILD --component core` installs nothing else.

include(CMakePackageConfigHelpers)

add_library(multipole_bc::core ALIAS multipole_bc_core)
set_target_properties(multipole_bc_core PROPERTIES EXPORT_NAME core)

set(header_dir include/multipole_bc)
set(package_dir lib/cmake/multipole_bc)

target_compile_features(multipole_bc_core INTERFACE cxx_std_17)
target_include_directories(multipole_bc_core INTERFACE $<INSTALL_INTERFACE:${header_dir}>)
target_compile_definitions(multipole_bc_core INTERFACE ${MULTIPOLE_BC_EIGEN_DEFINITIONS})
if(LAMMPS_HAS_OLD_STRINGS)
  target_compile_definitions(multipole_bc_core INTERFACE _GLIBCXX_USE_CXX11_ABI=0)
endif()
target_link_libraries(multipole_bc_core INTERFACE $<INSTALL_INTERFACE:Threads::Threads>)

if(DOWNLOADED_EIGEN_DIR)
  # The download goes when the build folder does, so the package carries its own copy.
  set(eigen_dir include/multipole_bc_eigen)
  install(DIRECTORY "${DOWNLOADED_EIGEN_DIR}/" DESTINATION ${eigen_dir} COMPONENT core)
  target_include_directories(multipole_bc_core INTERFACE $<INSTALL_INTERFACE:${eigen_dir}>)
  set(find_eigen "")
else()
  target_link_libraries(multipole_bc_core INTERFACE $<INSTALL_INTERFACE:Eigen3::Eigen>)
  set(find_eigen "find_dependency(Eigen3 3.4 NO_MODULE HINTS \"${Eigen3_DIR}\")")
endif()

install(TARGETS multipole_bc_core EXPORT multipole_bc ARCHIVE DESTINATION lib COMPONENT core)
install(EXPORT multipole_bc NAMESPACE multipole_bc:: FILE multipole_bcTargets.cmake
        DESTINATION ${package_dir} COMPONENT core)
install(DIRECTORY src/ DESTINATION ${header_dir} COMPONENT core
        FILES_MATCHING PATTERN *.h PATTERN lammps EXCLUDE)

set(package_files "${PROJECT_BINARY_DIR}/package/multipole_bcConfig")
configure_file(cmake/multipole_bcConfig.cmake.in "${package_files}.cmake" @ONLY)
write_basic_package_version_file("${package_files}Version.cmake" COMPATIBILITY SameMinorVersion)
install(FILES "${package_files}.cmake" "${package_files}Version.cmake"
        DESTINATION ${package_dir} COMPONENT core)
