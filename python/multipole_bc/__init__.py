"""The multipole_bc plugin for the LAMMPS wheel, with its examples and tungsten potential."""

import ctypes
import os
from importlib import metadata
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
EXAMPLES = _PACKAGE / "examples"
PLUGINS = _PACKAGE / "plugins"
POTENTIALS = _PACKAGE / "potentials"


def _add_potentials() -> None:
    stock = metadata.distribution("lammps").locate_file("lammps/share/lammps/potentials")
    # After the user's own folders, so that those win.
    folders = [*os.environ.get("LAMMPS_POTENTIALS", "").split(os.pathsep), POTENTIALS, stock]
    unique = dict.fromkeys(str(folder) for folder in folders if folder)
    os.environ["LAMMPS_POTENTIALS"] = os.pathsep.join(unique)


def _load_mpi() -> None:
    # The lammps module sets LD_LIBRARY_PATH too late for its own process to find the library.
    try:
        files = metadata.files("mpich") or []
    except metadata.PackageNotFoundError:
        return  # The user has put a system MPICH in its place.
    for file in files:
        if file.match("libmpi.so.*"):
            ctypes.CDLL(str(file.locate()), ctypes.RTLD_GLOBAL)


def prepare_lammps() -> str:
    """Return the plugin's folder. The lammps package calls this when it is imported."""
    _add_potentials()
    _load_mpi()
    return str(PLUGINS)
