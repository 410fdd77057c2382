# Defines use_ducc0(), which gives a target the transforms of ducc0 if they can be had. Without them
# the plugin uses Eigen's, so nothing here may stop a build that does not ask for a source folder.

# A build from the user's own LAMMPS and Eigen needs no network unless it is asked to.
if(LAMMPS_SOURCE_DIR AND Eigen3_FOUND)
  set(may_download OFF)
else()
  set(may_download ON)
endif()
option(MULTIPOLE_BC_DOWNLOAD_DUCC0 "Let pip download ducc0, for faster transforms" ${may_download})
set(DUCC0_SOURCE_DIR "" CACHE PATH "An unpacked source archive of ducc0 ${DUCC0_VERSION}")

set(ducc0_header src/ducc0/fft/fft1d_impl.h)
set(ducc0_plan "${PROJECT_SOURCE_DIR}/src/farfield/fourier/ducc/ducc_plan.cpp")

# Leaves `folder` missing if it fails.
function(download_ducc0 folder)
  create_venv(OPTIONAL)
  message(STATUS "Downloading ducc0 into ${MULTIPOLE_BC_DEPS_DIR}")
  string(RANDOM suffix)
  set(staging "${folder}.${suffix}")
  # Under `pip install`, PYTHONPATH hides pip itself. The other setting spares a newer CMake.
  set(download "${CMAKE_COMMAND}" -E env --unset=PYTHONPATH SKBUILD_WHEEL_CMAKE=false
      "${DEPS_PYTHON}" -m pip download
      --quiet --no-cache-dir --disable-pip-version-check --retries 1 --no-deps --no-binary ducc0
      --dest "${staging}" ducc0==${DUCC0_VERSION})
  # pip reads the archive's metadata with its build backend. That is quicker if it is installed.
  execute_process(COMMAND ${download} --no-build-isolation RESULT_VARIABLE failed
                  OUTPUT_QUIET ERROR_QUIET TIMEOUT 120)
  if(failed)
    execute_process(COMMAND ${download} OUTPUT_QUIET ERROR_QUIET TIMEOUT 300)
  endif()
  set(archive "${staging}/ducc0-${DUCC0_VERSION}.tar.gz")
  if(EXISTS "${archive}")
    file(SHA256 "${archive}" hash)
    if(hash STREQUAL DUCC0_SHA256)
      file(ARCHIVE_EXTRACT INPUT "${archive}" DESTINATION "${staging}")
      file(RENAME "${staging}/ducc0-${DUCC0_VERSION}" "${folder}" RESULT ignored)
    endif()
  endif()
  file(REMOVE_RECURSE "${staging}")
endfunction()

function(do_without_ducc0 reason)
  message(STATUS "Transforms: Eigen's, which are several times slower than ducc0's. ${reason} "
                 "See docs/building.md.")
endfunction()

function(use_ducc0 target)
  if(DUCC0_SOURCE_DIR)
    file(REAL_PATH "${DUCC0_SOURCE_DIR}" root EXPAND_TILDE)
    if(NOT EXISTS "${root}/${ducc0_header}")
      message(FATAL_ERROR "DUCC0_SOURCE_DIR=${DUCC0_SOURCE_DIR} is not a ducc0 source tree. "
                          "Give the folder that holds ${ducc0_header}.")
    endif()
  elseif(MULTIPOLE_BC_DOWNLOAD_DUCC0)
    set(root "${MULTIPOLE_BC_DEPS_DIR}/ducc0-${DUCC0_VERSION}")
    if(NOT EXISTS "${root}")
      download_ducc0("${root}")
    endif()
    if(NOT EXISTS "${root}")
      do_without_ducc0("pip could not download ducc0 ${DUCC0_VERSION}.")
      return()
    endif()
  else()
    do_without_ducc0("Give -DMULTIPOLE_BC_DOWNLOAD_DUCC0=on or -DDUCC0_SOURCE_DIR=DIR.")
    return()
  endif()

  # The isolation below needs real object code, and symbols that objcopy can make local.
  set(options -fno-lto)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    list(APPEND options -fno-gnu-unique)
  endif()
  set(definitions MULTIPOLE_BC_HAS_DUCC0)
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64)$")
    list(APPEND options -mavx2 -mfma)
    list(APPEND definitions MULTIPOLE_BC_DUCC0_NEEDS_AVX2)
  endif()

  if(NOT DUCC0_THAT_COMPILES STREQUAL root)
    separate_arguments(flags NATIVE_COMMAND "${CMAKE_CXX_COMPILER_ARG1} ${CMAKE_CXX_FLAGS}")
    execute_process(
      COMMAND "${CMAKE_CXX_COMPILER}" ${flags} ${options} -std=c++17 -fsyntax-only
              "-I${PROJECT_SOURCE_DIR}/src" -isystem "${root}/src" "${ducc0_plan}"
      RESULT_VARIABLE failed OUTPUT_QUIET ERROR_FILE "${PROJECT_BINARY_DIR}/ducc0-check.log")
    if(failed)
      do_without_ducc0("The compiler refuses ${root}, as ducc0-check.log shows.")
      return()
    endif()
    set(DUCC0_THAT_COMPILES "${root}" CACHE INTERNAL "")
  endif()
  message(STATUS "Transforms: ducc0, from ${root}")

  add_library(multipole_bc_ducc OBJECT "${ducc0_plan}")
  target_include_directories(multipole_bc_ducc SYSTEM PRIVATE "${root}/src")
  target_link_libraries(multipole_bc_ducc PRIVATE multipole_bc_options)
  # GCC also warns from within a system header once it has inlined that into our code.
  target_compile_options(multipole_bc_ducc PRIVATE ${options} -Wno-error)

  # The linker keeps one copy of each inline function, and could hand this object's, with its newer
  # instructions, to the rest of the plugin. So all but one of its symbols become its own.
  set(isolated "${PROJECT_BINARY_DIR}/ducc_plan_isolated.o")
  add_custom_command(OUTPUT "${isolated}"
    COMMAND "${CMAKE_OBJCOPY}" --remove-section=.group
            --keep-global-symbol=multipole_bc_new_ducc_plan
            "$<TARGET_OBJECTS:multipole_bc_ducc>" "${isolated}"
    DEPENDS multipole_bc_ducc "$<TARGET_OBJECTS:multipole_bc_ducc>" VERBATIM)
  target_sources(${target} PRIVATE "${isolated}")
  target_compile_definitions(${target} PRIVATE ${definitions})
endfunction()
