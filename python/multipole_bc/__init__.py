"""Energies, dipoles and barriers of crystal defects in the infinite crystal.

`solve` relaxes a defect, and `barrier` finds the saddle of a hop. `load` reads a stored result,
and `report` draws one. `survey` finds all point defects of a crystal, and `compare` shows several
surveys on one page. The module `builders` makes single defects and pairs from a perfect crystal.

    defect = multipole_bc.solve(atoms, "eam/alloy", "* * Cu_mishin1.eam.alloy Cu")
"""

from importlib import import_module
from typing import TYPE_CHECKING

from multipole_bc._installation import EXAMPLES, PLUGINS, POTENTIALS, prepare_lammps
from multipole_bc.diagnostics import Diagnostic
from multipole_bc.errors import FormatError, InputError, MultipoleError, MultipoleWarning

__all__ = [
    "EXAMPLES",
    "PLUGINS",
    "POTENTIALS",
    "Defect",
    "Diagnostic",
    "FormatError",
    "Hop",
    "InputError",
    "MultipoleError",
    "MultipoleWarning",
    "Network",
    "Survey",
    "barrier",
    "builders",
    "compare",
    "load",
    "prepare_lammps",
    "report",
    "solve",
    "survey",
]

if TYPE_CHECKING:
    from multipole_bc import builders
    from multipole_bc._calls import barrier, solve
    from multipole_bc._loading import load
    from multipole_bc._report.page import report
    from multipole_bc._survey.comparison import compare
    from multipole_bc._survey.run import survey
    from multipole_bc.networks import Network
    from multipole_bc.results import Defect, Hop
    from multipole_bc.surveys import Survey
else:
    # `import lammps` and each start of `lmp` import this package, and must not wait for ASE.
    # So each of these names is imported from its module when it is first used.
    _MODULE_OF = {
        "barrier": "_calls",
        "solve": "_calls",
        "load": "_loading",
        "report": "_report.page",
        "survey": "_survey.run",
        "compare": "_survey.comparison",
        "Survey": "surveys",
        "Network": "networks",
        "Defect": "results",
        "Hop": "results",
    }

    def __getattr__(name: str) -> object:
        if name == "builders":
            return import_module(f"{__name__}.builders")
        if name not in _MODULE_OF:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
