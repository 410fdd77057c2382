include(CheckCXXCompilerFlag)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_library(multipole_bc_options INTERFACE)
target_include_directories(multipole_bc_options INTERFACE "${PROJECT_SOURCE_DIR}/src")
target_compile_options(multipole_bc_options INTERFACE
  -Wall -Wextra $<$<BOOL:${MULTIPOLE_BC_WERROR}>:-Werror>)

# Every program that links the core must configure Eigen in this same way.
set(MULTIPOLE_BC_EIGEN_DEFINITIONS
  # The calling program decides how the cores are used.
  EIGEN_DONT_PARALLELIZE
  # Eigen otherwise chooses its allocator and its layouts by the instruction set. A pin of the heap
  # below 64 bytes would not hold, because Eigen raises it again for AVX and AVX-512.
  EIGEN_MAX_ALIGN_BYTES=64 EIGEN_MAX_STATIC_ALIGN_BYTES=16)
target_compile_definitions(multipole_bc_options INTERFACE ${MULTIPOLE_BC_EIGEN_DEFINITIONS})

# Without it every complex product checks for NaN and infinity, and cannot be vectorised.
check_cxx_compiler_flag(-fcx-limited-range HAVE_CX_LIMITED_RANGE)
if(HAVE_CX_LIMITED_RANGE)
  target_compile_options(multipole_bc_options INTERFACE -fcx-limited-range)
endif()

if(MULTIPOLE_BC_SANITIZE)
  if(NOT CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    message(FATAL_ERROR "MULTIPOLE_BC_SANITIZE needs GCC, whose runtime it preloads into LAMMPS.")
  endif()
  # The vptr check needs type information for LAMMPS classes, which not every host exports.
  set(sanitizers -fsanitize=address,undefined -fno-sanitize=vptr -fno-sanitize-recover=all)
  target_compile_options(multipole_bc_options INTERFACE ${sanitizers} -fno-omit-frame-pointer)
  target_link_options(multipole_bc_options INTERFACE ${sanitizers})
endif()

# Adds the folders' files that match `pattern` as one translation unit, because most of the
# compile time goes into instantiating the same Eigen templates.
function(add_unity_folders target group pattern)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  foreach(folder IN LISTS ARGN)
    file(GLOB sources CONFIGURE_DEPENDS "${CMAKE_CURRENT_SOURCE_DIR}/${folder}/${pattern}")
    if(sources)
      target_sources(${target} PRIVATE ${sources})
      set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${group})
    endif()
  endforeach()
endfunction()
