# Everything that is downloaded comes through pip into MULTIPOLE_BC_DEPS_DIR.

# Each LAMMPS wheel gets an environment of its own, so that its module never shadows a user's.
if(MULTIPOLE_BC_DOCS_ONLY)
  set(venv "${MULTIPOLE_BC_DEPS_DIR}/venv-docs")
elseif(LAMMPS_SOURCE_DIR)
  set(venv "${MULTIPOLE_BC_DEPS_DIR}/venv-source")
elseif(MULTIPOLE_BC_LAMMPS_WHEEL)
  set(venv "${MULTIPOLE_BC_DEPS_DIR}/venv-${MULTIPOLE_BC_LAMMPS_WHEEL}")
else()
  set(venv "${MULTIPOLE_BC_DEPS_DIR}/venv")
endif()

# Under `pip install`, pip has already provided the build requirements.
if(SKBUILD)
  find_package(Python 3.9 REQUIRED COMPONENTS Interpreter)
  set(DEPS_PYTHON "${Python_EXECUTABLE}")
else()
  set(DEPS_PYTHON "${venv}/bin/python")
endif()

# With OPTIONAL, it is no error if that cannot be done.
function(create_venv)
  if(SKBUILD OR (EXISTS "${venv}/bin/pip" AND EXISTS "${DEPS_PYTHON}"))
    return()
  endif()
  if(NOT ARGN STREQUAL "OPTIONAL")
    set(required REQUIRED)
  endif()
  find_package(Python 3.9 ${required} COMPONENTS Interpreter)
  execute_process(COMMAND "${Python_EXECUTABLE}" -m venv --clear "${venv}" RESULT_VARIABLE failed)
  if(failed AND required)
    message(FATAL_ERROR "${Python_EXECUTABLE} could not create ${venv}. "
                        "On Debian and Ubuntu, install python3-venv.")
  endif()
endfunction()

# Runs `pip install` with the arguments after `name`, unless the last run had the same ones.
function(pip_install name)
  if(SKBUILD)
    return()
  endif()
  create_venv()
  set(stamp "${venv}/${name}.installed")
  if(EXISTS "${stamp}")
    file(READ "${stamp}" installed)
    if(installed STREQUAL "${ARGN}")
      return()
    endif()
  endif()
  message(STATUS "Installing ${name} into ${MULTIPOLE_BC_DEPS_DIR}")
  execute_process(
    COMMAND "${DEPS_PYTHON}" -m pip install --quiet --no-cache-dir --disable-pip-version-check
            ${ARGN}
    RESULT_VARIABLE failed)
  if(failed)
    message(FATAL_ERROR "pip could not install ${name}; its message is above. "
                        "docs/building.md says how to build without downloads.")
  endif()
  file(WRITE "${stamp}" "${ARGN}")
endfunction()

# Does the same for the packages that `file` in cmake/requirements lists.
function(pip_install_list name file)
  set(path "${PROJECT_SOURCE_DIR}/cmake/requirements/${file}")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${path}")
  file(STRINGS "${path}" requirements)
  pip_install(${name} ${requirements})
endfunction()

# Sets `variable` to the folder in which an installed package has put the file `name`.
function(find_package_folder variable package name)
  execute_process(
    COMMAND "${DEPS_PYTHON}" "${PROJECT_SOURCE_DIR}/cmake/locate.py" ${package} ${name}
    OUTPUT_VARIABLE folder OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
  set(${variable} "${folder}" PARENT_SCOPE)
endfunction()
