"""Finds the plugin and its LAMMPS. `import lammps` runs this module, so it imports little."""

from __future__ import annotations

import ctypes
import os
import shutil
from functools import cache
from importlib import metadata
from pathlib import Path

from multipole_bc.errors import MultipoleError

_PACKAGE = Path(__file__).resolve().parent
EXAMPLES = _PACKAGE / ".data" / "examples"
"""The folder of the installed example decks and programs."""
PLUGINS = _PACKAGE / "plugins"
"""The folder of the installed plugin, for `LAMMPS_PLUGIN_PATH`."""
POTENTIALS = _PACKAGE / "potentials"
"""The folder of the potential files that come with the package."""


@cache
def wheel_file(package: str, pattern: str) -> Path | None:
    try:
        files = metadata.files(package) or []
    except metadata.PackageNotFoundError:
        return None
    return next((Path(str(file.locate())) for file in files if file.match(pattern)), None)


@cache
def lammps_folder() -> Path | None:
    try:
        return Path(str(metadata.distribution("lammps").locate_file("lammps")))
    except metadata.PackageNotFoundError:
        return None


def mpi_library() -> Path | None:
    """Return the wheel's MPI library, or None if the user has put a system MPICH in its place."""
    return wheel_file("mpich", "libmpi.so.*")


def find_file(variable: str, default: Path | None, remedy: str, *, code: str) -> str:
    """Return the file that the environment variable names, or else the default."""
    name = os.environ.get(variable) or default
    if name is None or not (os.path.isfile(name) or shutil.which(name)):
        raise MultipoleError(
            f"{remedy}, or name the file in {variable}. Tried: {name}.",
            code=code,
            values={"variable": variable},
        )
    return str(name)


def plugin_file() -> str:
    return find_file(
        "MULTIPOLE_BC_PLUGIN",
        PLUGINS / "multipolebcplugin.so",
        "The plugin is missing. Install multipole_bc with pip",
        code="plugin_missing",
    )


def other_release(cause: str) -> MultipoleError:
    """Make the error for a plugin that lacks something which this package needs."""
    return MultipoleError(
        f"The plugin is from another release than this Python package: {cause}. Install the two "
        "together, and check MULTIPOLE_BC_PLUGIN.",
        code="plugin_of_another_release",
    )


def search_path(*entries: str | Path | None) -> str:
    """Join folders as in `PATH`, each once. An entry may itself be such a list."""
    folders = (folder for entry in entries if entry for folder in str(entry).split(os.pathsep))
    return os.pathsep.join(dict.fromkeys(filter(None, folders)))


def potentials_path() -> str:
    """Return the search path for potential files. The user's own folders come first."""
    lammps = lammps_folder()
    stock = lammps and lammps / "share/lammps/potentials"
    return search_path(os.environ.get("LAMMPS_POTENTIALS"), POTENTIALS, stock)


def prepare_lammps() -> str:
    """Prepare this process for the `lammps` module, and return the plugin's folder.

    The `lammps` package calls this function when it is imported, so a script need not.
    """
    os.environ["LAMMPS_POTENTIALS"] = potentials_path()
    # The lammps module sets LD_LIBRARY_PATH too late for its own process to find the library.
    if library := mpi_library():
        ctypes.CDLL(str(library), ctypes.RTLD_GLOBAL)
    return str(PLUGINS)
