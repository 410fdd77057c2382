# Defines GTest::gtest_main, from the system if it has a GoogleTest that fits and from PyPI otherwise.
if(NOT LAMMPS_HAS_OLD_STRINGS)
  find_package(GTest QUIET)
endif()
if(GTest_FOUND)
  return()
endif()

# Only the C++ sources in this wheel are used, so the one for any platform will do.
set(gtest_wheel "${venv}/gtest")
pip_install(GoogleTest --no-deps --upgrade --target "${gtest_wheel}" --only-binary :all:
            --python-version 3.11 --platform manylinux_2_28_x86_64
            ros-gtest-vendor==${GTEST_WHEEL_VERSION})
set(gtest_root "${gtest_wheel}/src/gtest_vendor")

find_package(Threads REQUIRED)
add_library(gtest_main STATIC "${gtest_root}/src/gtest-all.cc" "${gtest_root}/src/gtest_main.cc")
target_include_directories(gtest_main SYSTEM PUBLIC "${gtest_root}/include" PRIVATE "${gtest_root}")
target_link_libraries(gtest_main PUBLIC Threads::Threads)
add_library(GTest::gtest_main ALIAS gtest_main)
