# Writes bin/lmp, bin/mpiexec and bin/python, which start the host from any directory.

function(shell_quote variable text)
  string(REPLACE "'" "'\\''" text "${text}")
  set(${variable} "'${text}'" PARENT_SCOPE)
endfunction()

# Appends to `script` a line that puts `value` in front of the colon-separated variable `name`.
function(prepend_to_path script name value)
  if(value)
    shell_quote(value "${value}")
    set(${script} "${${script}}export ${name}=${value}\"\${${name}:+:$${name}}\"\n" PARENT_SCOPE)
  endif()
endfunction()

function(write_launcher name program environment)
  shell_quote(program "${program}")
  file(GENERATE OUTPUT "${PROJECT_BINARY_DIR}/bin/${name}"
    CONTENT "#!/bin/sh\n${environment}exec ${program} \"$@\"\n"
    FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE
                     WORLD_READ WORLD_EXECUTE)
endfunction()

set(host_environment "export OMP_NUM_THREADS=\"\${OMP_NUM_THREADS:-1}\"\n")
prepend_to_path(host_environment LD_LIBRARY_PATH "${LAMMPS_LIBRARY_PATH}")
# Last, so that a user's own folders win.
shell_quote(potentials "${PROJECT_SOURCE_DIR}/potentials:${LAMMPS_POTENTIALS}")
string(APPEND host_environment
  "export LAMMPS_POTENTIALS=\"\${LAMMPS_POTENTIALS:+$LAMMPS_POTENTIALS:}\"${potentials}\n")

if(MULTIPOLE_BC_SANITIZE)
  # The host is not instrumented, so the runtime must be loaded ahead of it. It looks up
  # __cxa_throw at start-up, when Python has not loaded libstdc++ yet.
  foreach(library libstdc++.so libasan.so)
    execute_process(COMMAND "${CMAKE_CXX_COMPILER}" -print-file-name=${library}
      OUTPUT_VARIABLE path OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
    prepend_to_path(host_environment LD_PRELOAD "${path}")
  endforeach()
  # LAMMPS, MPI and Python all leave memory allocated at exit. Status 99 tells a finding from
  # an error that a test expects.
  prepend_to_path(host_environment ASAN_OPTIONS detect_leaks=0:exitcode=99)
  prepend_to_path(host_environment UBSAN_OPTIONS print_stacktrace=1:exitcode=99)
endif()

write_launcher(lmp "${LAMMPS_EXECUTABLE}" "${host_environment}")

if(LAMMPS_MPIEXEC)
  write_launcher(mpiexec "${LAMMPS_MPIEXEC}" "")
else()
  file(REMOVE "${PROJECT_BINARY_DIR}/bin/mpiexec")
endif()

if(MULTIPOLE_BC_TESTS)
  pip_install_list(test-packages test.txt)
endif()

if(EXISTS "${DEPS_PYTHON}")
  shell_quote(matplotlib_cache "${PROJECT_BINARY_DIR}/matplotlib")
  set(python_environment "${host_environment}export PYTHONDONTWRITEBYTECODE=1\n")
  string(APPEND python_environment "export MPLCONFIGDIR=${matplotlib_cache}\n")
  prepend_to_path(python_environment PYTHONPATH "${LAMMPS_PYTHON_PATH}")
  # The package of the checkout, with the plugin and the LAMMPS of this build.
  prepend_to_path(python_environment PYTHONPATH "${PROJECT_SOURCE_DIR}/python")
  set(variables PLUGIN LMP MPIEXEC)
  set(files multipolebcplugin.so bin/lmp bin/mpiexec)
  foreach(variable file IN ZIP_LISTS variables files)
    shell_quote(path "${PROJECT_BINARY_DIR}/${file}")
    string(APPEND python_environment "export MULTIPOLE_BC_${variable}=${path}\n")
  endforeach()
  write_launcher(python "${DEPS_PYTHON}" "${python_environment}")
endif()
