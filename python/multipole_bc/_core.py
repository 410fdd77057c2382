"""Calls the plugin's C++ core from this process, with no LAMMPS.

src/lammps/abi/python_entry.cpp is the other side of the call.
"""

from __future__ import annotations

import ctypes
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np

from multipole_bc._arrays import Array
from multipole_bc._installation import other_release, plugin_file
from multipole_bc.errors import MultipoleError

if TYPE_CHECKING:
    from multipole_bc.results import Defect

# An older file lacks `units.to_pressure`. These are the factors of LAMMPS, by the style of units.
_TO_PRESSURE = {"metal": 1.6021765e6, "real": 68568.415, "electron": 2.94210108e13}
# These are the causes of the core's statuses, but for success.
_CAUSES = {
    1: "the dipole or a point is not finite, or a point is the defect's centre",
    2: "the host's elastic constants are not stable",
    3: "the host is too near an elastic instability",
    4: "the memory does not suffice",
}
_LOCK = threading.Lock()


def to_energy(defect: Defect) -> float:
    """Return the factor that turns the result's pressures into energies per volume."""
    style = str(defect._data["units"].get("style"))
    return 1 / (defect.units.to_pressure or _TO_PRESSURE.get(style, 1.0))


def dipole_displacement(defect: Defect, dipole: Array, offsets: Array) -> Array:
    """Return the displacement at each offset from a dipole in the defect's host."""
    return _dipole_field(defect, dipole, offsets, derivatives=0)


def dipole_strain(defect: Defect, dipole: Array, offsets: Array) -> Array:
    """Return the 3 x 3 strain at each offset from a dipole in the defect's host."""
    return _dipole_field(defect, dipole, offsets, derivatives=1)


def _dipole_field(defect: Defect, dipole: Array, offsets: Array, derivatives: int) -> Array:
    host, factor = defect.host, to_energy(defect)
    given = (host.elastic_constants * factor, host.stress * factor, dipole, offsets)
    constants, stress, moment, points = (np.ascontiguousarray(one, dtype=float) for one in given)
    values = np.empty(points.shape + (3,) * derivatives)
    doubles = np.ctypeslib.ndpointer(np.float64, flags="C_CONTIGUOUS")
    with _entry_point("multipole_bc_dipole_field") as function:
        function.argtypes = [*[doubles] * 3, ctypes.c_int, ctypes.c_int64, doubles, doubles]
        status = function(constants, stress, moment, derivatives, points.size // 3, points, values)
    if status != 0:
        raise MultipoleError(
            f"There is no elastic field, because {_CAUSES[status]}.", code="no_elastic_field"
        )
    return values


@contextmanager
def _entry_point(name: str) -> Iterator[Any]:
    """Open the plugin for one call, and give its function of this name.

    The plugin's references to LAMMPS are bound when it is opened, and here they find nothing. If
    it stayed open, a LAMMPS that this process starts later would get that useless copy.
    """
    file = os.path.abspath(plugin_file())
    with _LOCK:
        try:
            library = ctypes.CDLL(file)
        except OSError as error:
            raise MultipoleError(
                f"Python cannot open the plugin: {error}. Check MULTIPOLE_BC_PLUGIN.",
                code="plugin_not_opened",
                values={"file": file},
            ) from None
        try:
            if not hasattr(library, name):
                raise other_release("it gives no elastic fields")
            yield getattr(library, name)
        finally:
            ctypes.CDLL(None).dlclose(ctypes.c_void_p(library._handle))
