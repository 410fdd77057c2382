"""The commands `survey` and `compare`. Their arguments are defined without importing ASE."""

from __future__ import annotations

import argparse
import sys
import warnings
from pathlib import Path
from typing import Any

from multipole_bc.errors import MultipoleError, MultipoleWarning

_INTERRUPTED = 130  # A shell reports Ctrl-C with this status.


def add_commands(commands: Any) -> None:
    parser = commands.add_parser(
        "survey",
        help="find all point defects of a crystal, with their pairs, jumps and diffusivities",
        argument_default=argparse.SUPPRESS,
        epilog='example: survey Cu --pair-style eam/alloy --pair-coeff "* * Cu_mishin1.eam.alloy '
        'Cu" -o copper',
    )
    parser.set_defaults(run=_survey)
    add = parser.add_argument
    add("crystal", help="an element, a formula with --lattice and -a, or a structure file")
    add("--pair-style", required=True, metavar="LINE", help="as in LAMMPS, with units metal")
    add("--pair-coeff", required=True, action="append", metavar="LINE", help="once for each line")
    add("-o", "--output", dest="folder", help="the survey's folder; default: CRYSTAL-survey")
    add("--solutes", nargs="+", action="extend", metavar="X", help="their chemical symbols")
    add(
        "--chemical-potentials",
        nargs="+",
        action="extend",
        metavar="X=EV",
        help="such as H=-2.26, or a limit such as Ga-rich",
    )
    add("--name", help="the potential's name in the tables; default: that of its file")
    add("-q", "--quiet", dest="progress", action="store_false", default=True, help="no progress")

    add = parser.add_argument_group("the crystal and its atoms").add_argument
    add(
        "--lattice",
        choices="fcc bcc hcp diamond sc rocksalt cesiumchloride zincblende wurtzite".split(),
        help="default: the element's usual one",
    )
    add("-a", type=float, help="a rough lattice constant in Angstrom")
    add("--elements", nargs="+", metavar="X", help="of the atom types, if pair_coeff lacks them")
    add("--masses", nargs="+", metavar="X=MASS", help="for an isotope, such as H=2.014")

    add = parser.add_argument_group("what is computed").add_argument
    add(
        "--parts",
        nargs="*",
        metavar="PART",
        help="any of vacancies, antisites, interstitials, pairs and jumps; default: all",
    )
    add("--shells", type=int, metavar="N", help="the neighbour shells of each pair; default: 4")
    add("--mobile", nargs="+", metavar="X", help="solutes that get interstitial jumps in any case")
    add("--no-search", dest="search", action="store_false", help="look for no lower states")
    add("--no-vibrations", dest="vibrations", action="store_false", help="no entropies or rates")

    add = parser.add_argument_group("how it is computed").add_argument
    add("-j", "--workers", type=int, metavar="N", help="calculations at once; default: all cores")
    add("--ranks", type=int, metavar="N", help="the MPI processes of each calculation")
    add("--tolerance", type=float, metavar="EV", help="of each energy; default: 1e-4")
    add("--entropy-tolerance", type=float, metavar="KB", help="of each entropy; default: 0.01")
    add("--maxatoms", type=float, metavar="N", help="the most atoms of a crystal")
    add("--seed", type=int, metavar="N", help="of the search's random numbers; default: 1")
    add("--trials", type=int, metavar="N", help="the effort of each search")
    add("--commands", action="append", metavar="LINE", help="such as 'pair_modify shift yes'")

    parser = commands.add_parser("compare", help="write one page with several surveys side by side")
    parser.set_defaults(run=_compare)
    parser.add_argument("folders", nargs="+", metavar="folder", help="the folder of a survey")
    parser.add_argument("-o", "--output", default="comparison.html", help="default: %(default)s")


def _numbers_by_element(words: list[str], option: str) -> dict[str, float]:
    from multipole_bc._checks import illegal_value

    try:
        pairs = (word.replace("−", "-").split("=") for word in words)
        numbers = {element: float(number) for element, number in pairs}
    except ValueError:
        numbers = {}
    if len(numbers) != len(words):
        raise illegal_value(" ".join(words), option, "each element once, with = and its number")
    return numbers


def _survey(options: argparse.Namespace) -> None:
    from multipole_bc._potential import Potential
    from multipole_bc._survey.folder import PAGE
    from multipole_bc._survey.run import survey
    from multipole_bc._survey.structures import crystal_from
    from multipole_bc._survey_report.table import as_text, for_stream

    keywords = {key: value for key, value in vars(options).items() if key not in ("command", "run")}
    source = keywords.pop("crystal")
    folder = keywords.setdefault("folder", f"{Path(source).name.split('.')[0]}-survey")
    if words := keywords.get("chemical_potentials"):
        is_limit = len(words) == 1 and "=" not in words[0]
        keywords["chemical_potentials"] = (
            words[0] if is_limit else _numbers_by_element(words, "--chemical-potentials")
        )
    if "masses" in keywords:
        keywords["masses"] = _numbers_by_element(keywords["masses"], "--masses")
    types = Potential.parse(options.pair_style, options.pair_coeff, keywords.get("elements"), ())
    lattice, a = keywords.pop("lattice", None), keywords.pop("a", None)
    atoms = crystal_from(source, types.elements, lattice, a)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", MultipoleWarning)  # The table has them.
            table = survey(atoms, **keywords)
    except KeyboardInterrupt:
        print("The survey is stopped. The same command goes on from here.", file=sys.stderr)
        sys.exit(_INTERRUPTED)
    except MultipoleError as error:
        if error.code == "host_unstable" and not Path(source).is_file():
            sys.exit(f"{error.diagnostic} If the potential has another lattice, give --lattice.")
        raise
    print(for_stream(f"{as_text(table)}\n\nThe page is {Path(folder, PAGE)}.", sys.stdout))


def _compare(options: argparse.Namespace) -> None:
    from multipole_bc._survey.comparison import compare

    with warnings.catch_warnings(record=True) as doubts:
        compare(options.folders, options.output)
    for doubt in doubts:
        print(doubt.message, file=sys.stderr)
