# Defines the target `docs`, which builds the manual as a site. mkdocs.yml configures it.

set(MULTIPOLE_BC_SITE_DIR "${PROJECT_BINARY_DIR}/docs" CACHE PATH "Where the site is written")

pip_install_list(MkDocs docs.txt)

# MkDocs looks for ruff on the path, to lay out long signatures.
add_custom_target(docs ALL
  COMMAND "${CMAKE_COMMAND}" -E env PYTHONDONTWRITEBYTECODE=1 NO_MKDOCS_2_WARNING=1
          --modify "PATH=path_list_prepend:${venv}/bin"
          "${DEPS_PYTHON}" -m mkdocs build --strict --site-dir "${MULTIPOLE_BC_SITE_DIR}"
  COMMAND "${CMAKE_COMMAND}" -E echo "The manual is at ${MULTIPOLE_BC_SITE_DIR}/index.html"
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  COMMENT "Building the manual"
  USES_TERMINAL VERBATIM)
