"""The perfect crystal at zero stress, measured with plain LAMMPS."""

from dataclasses import dataclass

from study.defects import Material
from study.runner import Runner, StudyError, report

BAR_PER_EV_PER_A3 = 1.6021765e6  # as in LAMMPS's metal units
_STRAIN = 1e-5
_CUBES = 4


@dataclass(frozen=True)
class Host:
    """Elastic constants are in eV/Å³."""

    material: Material
    lattice_constant: float
    energy_per_atom: float
    c11: float
    c12: float
    c44: float

    @property
    def volume_per_atom(self) -> float:
        return self.lattice_constant**3 / self.material.atoms_per_cube

    @property
    def lattice_line(self) -> str:
        return f"lattice {self.material.lattice} {self.lattice_constant!r}"


def measure_host(runner: Runner, material: Material) -> Host:
    """Newton's method on the pressure."""
    lattice_constant = material.rough_lattice_constant
    for _ in range(10):
        host, pressure = _strain_test(runner, material, lattice_constant)
        step = lattice_constant * pressure / (host.c11 + 2 * host.c12)
        if abs(step) < 1e-11:
            return host
        lattice_constant = round(lattice_constant + step, 12)
    raise StudyError(f"Found no stress-free lattice constant for {material.name}.")


def _strain_test(runner: Runner, material: Material, lattice_constant: float) -> tuple[Host, float]:
    edge = _CUBES * lattice_constant
    deck = [
        "units metal",
        f"lattice {material.lattice} {lattice_constant!r}",
        f"region cell prism 0 {_CUBES} 0 {_CUBES} 0 {_CUBES} 0 0 0",
        "create_box 1 cell",
        *material.potential_lines(),
        "create_atoms 1 box",
        "compute site all pe/atom",
        "compute mean all reduce ave c_site",
        "thermo_style custom step c_mean press",
        "run 0 post no",
        *report(energy="c_mean", pressure="press"),
    ]
    # In a cubic crystal a stretch and a shear do not mix, so one pair of strains gives all three.
    for side, change in (("plus", _STRAIN * edge), ("minus", -_STRAIN * edge)):
        deck += [
            f"change_box all x final 0 {edge + change!r} xy final {change!r} remap units box",
            "run 0 post no",
            *report(**{f"{side}_{part}": f"p{part}" for part in ("xx", "yy", "xy")}),
        ]
    run = runner.run(f"host-{material.name}", deck)
    c11, c12, c44 = (
        (run.value(f"minus_{part}") - run.value(f"plus_{part}")) / (2 * _STRAIN * BAR_PER_EV_PER_A3)
        for part in ("xx", "yy", "xy")
    )
    host = Host(material, lattice_constant, run.value("energy"), c11, c12, c44)
    return host, run.value("pressure") / BAR_PER_EV_PER_A3
