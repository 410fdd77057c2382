# A project of its own, which uses the installed library:
#   cmake -S . -B build -DCMAKE_PREFIX_PATH=PREFIX -DCMAKE_BUILD_TYPE=Release
#   cmake --build build && build/vacancy
cmake_minimum_required(VERSION 3.25)
project(multipole_bc_example LANGUAGES CXX)

find_package(multipole_bc REQUIRED)

add_executable(vacancy vacancy.cpp)
target_link_libraries(vacancy PRIVATE multipole_bc::core)
