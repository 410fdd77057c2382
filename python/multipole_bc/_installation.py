"""Where the plugin and its LAMMPS are. `import lammps` runs this, so it imports little."""

from __future__ import annotations

import ctypes
import os
from functools import cache
from importlib import metadata
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
EXAMPLES = _PACKAGE / ".data" / "examples"
PLUGINS = _PACKAGE / "plugins"
POTENTIALS = _PACKAGE / "potentials"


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
    """None if the user has put a system MPICH in the wheel's place."""
    return wheel_file("mpich", "libmpi.so.*")


def search_path(*entries: str | Path | None) -> str:
    """Each entry may be a list like the result."""
    folders = (folder for entry in entries if entry for folder in str(entry).split(os.pathsep))
    return os.pathsep.join(dict.fromkeys(filter(None, folders)))


def potentials_path() -> str:
    """The user's own folders come first, so that those win."""
    lammps = lammps_folder()
    stock = lammps and lammps / "share/lammps/potentials"
    return search_path(os.environ.get("LAMMPS_POTENTIALS"), POTENTIALS, stock)


def prepare_lammps() -> str:
    """Return the plugin's folder. The lammps package calls this when it is imported."""
    os.environ["LAMMPS_POTENTIALS"] = potentials_path()
    # The lammps module sets LD_LIBRARY_PATH too late for its own process to find the library.
    if library := mpi_library():
        ctypes.CDLL(str(library), ctypes.RTLD_GLOBAL)
    return str(PLUGINS)
