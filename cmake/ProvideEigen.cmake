# Defines Eigen3::Eigen, from the system if it has Eigen 3.4 and from PyPI otherwise.
# In the second case DOWNLOADED_EIGEN_DIR is the folder of its headers.
find_package(Eigen3 3.4 QUIET NO_MODULE)
if(Eigen3_FOUND)
  message(STATUS "Eigen ${Eigen3_VERSION}: ${Eigen3_DIR}")
  return()
endif()

pip_install(Eigen --no-deps cmeel-eigen==${EIGEN_WHEEL_VERSION})
find_package_folder(DOWNLOADED_EIGEN_DIR cmeel-eigen signature_of_eigen3_matrix_library)
add_library(Eigen3::Eigen INTERFACE IMPORTED)
target_include_directories(Eigen3::Eigen INTERFACE "${DOWNLOADED_EIGEN_DIR}")
message(STATUS "Eigen ${EIGEN_WHEEL_VERSION}: ${DOWNLOADED_EIGEN_DIR}")
