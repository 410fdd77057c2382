"""Plain periodic cells, without the plugin."""

import numpy as np
from running import show

BAR_PER_EV_PER_A3 = 1.6021765e6


def relax_cell(lmp, cell, defect, tolerance=1e-5):
    """E - N e0, and the xx component of the dipole. The total energy is too rounded for this."""
    run = lmp(
        cell,
        "compute site all pe/atom\nvariable e0 equal 0\nvariable excess atom c_site-v_e0",
        "compute total all reduce sum v_excess",
        "thermo_style custom step c_total pxx\nthermo_modify norm no\nrun 0",
        "variable e0 equal $(c_total/atoms:%.17g)\nrun 0",
        "variable e0 equal $(v_e0+c_total/atoms:%.17g)",
        show("virial", "pxx*vol"),
        defect,
        f"minimize 0 {tolerance} 1000 1000",
        show("energy", "c_total"),
        show("virial", "pxx*vol"),
    )
    before, after = run.values("virial")
    return run.value("energy"), (after - before) / BAR_PER_EV_PER_A3


def extrapolate(edges, values):
    """In 1/N, N^(-5/3) and N^-2, as far as there are cells for."""
    powers = [0.0, -3.0, -5.0, -6.0][: len(edges)]
    return np.linalg.solve(np.power.outer(np.divide(edges, edges[0]), powers), values)[0]
