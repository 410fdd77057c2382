"""Surveys from end to end. Most use a Lennard-Jones crystal with a short range, which is quick."""

import csv
import os
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from ase.build import bulk
from ase.units import kB
from hops import CU_HOP
from structures import COPPER, NICKEL, turned

from multipole_bc import InputError, MultipoleError, MultipoleWarning, load, survey
from multipole_bc.__main__ import main

BARRIER, FREQUENCY = CU_HOP.barrier, 7.56  # Those of the vacancy in copper, in eV and THz.
ARGON = "lj/smooth/linear 6.2", ["Ar Ar 0.2 3.4", "Ar Kr 0.2 3.5", "Kr Kr 0.2 3.6"]
QUICK = {"parts": ["vacancies"], "search": False, "vibrations": False, "workers": 1}
PAIRS = {**QUICK, "parts": ["pairs"], "shells": 2}
COMMAND = [
    *["survey", "Ar", "--pair-style", ARGON[0], *(f"--pair-coeff={line}" for line in ARGON[1])],
    *"--parts pairs --shells 2 --no-search --no-vibrations".split(),
]


def argon(atoms=None, potential=ARGON, **keywords):
    return survey(bulk("Ar") if atoms is None else atoms, *potential, **{**QUICK, **keywords})


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def refusal(call, *arguments, **keywords):
    """Return the error of a call, which must leave all files as they were."""
    before = contents("."), list(Path().iterdir())
    with pytest.raises(MultipoleError) as error:
        call(*arguments, **keywords)
    assert (contents("."), list(Path().iterdir())) == before
    return error.value


def rows(file):
    with open(file, encoding="utf-8-sig", newline="") as text:
        return list(csv.DictReader(text))


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("survey") / "argon"
    return folder, argon(folder=folder, **PAIRS)


@pytest.fixture
def table(finished):
    """The table of the vacancy and its pairs. A copy of its folder is `argon`."""
    shutil.copytree(finished[0], "argon")
    return finished[1]


def with_vacancy():
    return (bulk("Ar", cubic=True) * 2)[1:]


@pytest.mark.parametrize(
    ("keywords", "code"),
    [
        ({"atoms": with_vacancy()}, "crystal_has_defect"),
        ({"atoms": bulk("Ar", "sc", a=3.7)}, "host_unstable"),
        ({"atoms": bulk("Ni"), "potential": COPPER}, "element_has_no_type"),
        ({"solutes": ["Xe"]}, "element_has_no_type"),
        (
            {"atoms": bulk("Cu"), "potential": (COPPER[0], f"{COPPER[1]} H"), "solutes": "H"},
            "element_not_in_potential",
        ),
        ({"atoms": bulk("Ni"), "potential": ("eam", "* * Cu_u3.eam")}, "element_not_in_potential"),
        ({"solutes": ["Ar"]}, "solute_is_in_host"),
        ({"solutes": ["krypton"]}, "illegal_value"),
        ({"parts": ["vacancy"]}, "illegal_value"),
        ({"mobile": ["Kr"]}, "illegal_value"),
        ({"shells": 0}, "illegal_value"),
        ({"tolerance": -1}, "illegal_value"),
        ({"workers": 0}, "illegal_value"),
        ({"executor": "dask"}, "illegal_value"),
        ({"masses": {"Ar": 0}}, "illegal_value"),
        ({"chemical_potentials": {"Xe": -1}}, "illegal_value"),
        ({"commands": "shell ls"}, "command_not_allowed"),
    ],
)
def test_bad_input_is_named_before_anything_is_written(keywords, code):
    assert refusal(argon, folder="new", **keywords).code == code


def test_foreign_files_are_left_alone():
    Path("mine").mkdir()
    Path("mine/survey.yaml").write_text("questions: []")
    assert refusal(argon, folder="mine").code == "folder_not_empty"
    assert refusal(argon, folder="mine/survey.yaml").code == "file_not_writable"
    assert refusal(load, "mine").code == "not_a_survey"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keywords", "difference"),
    [
        ({"atoms": bulk("Ar", "hcp", a=3.8)}, "crystal"),
        ({"atoms": turned(bulk("Ar"))}, "crystal"),
        ({"potential": ("lj/smooth/linear 6.3", ARGON[1])}, "potential"),
        ({"tolerance": 1e-3}, "tolerance"),
        ({"masses": {"Ar": 36}}, "masses"),
    ],
)
def test_folder_of_another_survey_is_refused(table, keywords, difference):
    error = refusal(argon, folder="argon", **keywords)
    assert error.code == "folder_holds_other_survey"
    assert error.diagnostic.values["difference"] == difference


@pytest.mark.slow
def test_potential_file_is_known_by_its_contents():
    folders = os.environ["LAMMPS_POTENTIALS"].split(os.pathsep)
    text = next(file for one in folders if (file := Path(one, "Si.sw")).exists()).read_text()
    Path("mine.sw").write_text(text)
    Path("renamed.sw").write_text(text)
    first = argon(bulk("Si"), ("sw", "* * mine.sw Si"), folder="si")
    assert argon(bulk("Si"), ("sw", "* * renamed.sw Si"), folder="si").entries == first.entries
    Path("mine.sw").write_text(text.replace("2.1683", "2.315"))
    error = refusal(argon, bulk("Si"), ("sw", "* * mine.sw Si"), folder="si")
    assert error.code == "folder_holds_other_survey"


@pytest.mark.slow
def test_moved_folder_gives_the_table_back_without_lammps(table, monkeypatch):
    monkeypatch.setenv("MULTIPOLE_BC_LMP", "/nowhere")
    again = load("argon")
    assert (again.entries, again.all_pairs, again.host) == (
        table.entries,
        table.all_pairs,
        table.host,
    )
    assert repr(again) == repr(table)
    (entry,) = table.entries
    file = Path("argon", table.file_of(entry.key))
    assert load(file, file.with_suffix(".dump")).dipole.tolist() == entry.defect.dipole.tolist()


@pytest.mark.slow
def test_later_run_repeats_only_what_is_damaged(table):
    pair = table.all_pairs[0]
    Path(f"argon/results/{pair.key}.npz").write_bytes(b"PK")
    assert refusal(load, "argon").code == "survey_damaged"
    lines = []
    again = argon(bulk("Ar", a=5.5, cubic=True), folder="argon", shells=1, progress=lines.append)
    assert [pair.key in line for line in lines[1:]] == [True]
    assert again.all_pairs[0].binding_energy == pytest.approx(pair.binding_energy, abs=1e-9)


@pytest.mark.slow
def test_other_chemical_potentials_need_no_calculation(table):
    lines, mu = [], table.host.energy_per_atom - 0.25
    with pytest.warns(MultipoleWarning, match="no equilibrium"):
        again = argon(
            folder="argon", chemical_potentials={"Ar": mu}, progress=lines.append, **PAIRS
        )
    assert len(lines) == 1
    expected = table.entries[0].formation_energy - 0.25
    assert again.entries[0].formation_energy == pytest.approx(expected)
    assert float(rows("argon/defects.csv")[0]["formation_energy_eV"]) == pytest.approx(expected)


@pytest.mark.slow
def test_failing_defects_become_rows_and_the_others_go_on():
    class Cramped(ThreadPoolExecutor):
        def submit(self, work, job, *more):
            if "-1-start" in job.key:
                job.keywords["maxatoms"] = 100
            return super().submit(work, job, *more)

    with Cramped(1) as executor, pytest.warns(MultipoleWarning, match="1 of the survey's 3 rows"):
        table = argon(**{**PAIRS, "workers": None}, executor=executor)
    first, second = table.pairs("vacancy", "Ar", "vacancy", "Ar")
    assert "maxatoms" in first.failure.code
    assert first.binding_energy is None
    assert second.binding_energy > 0
    assert not list(Path().iterdir())


def command(*options):
    return [sys.executable, "-m", "multipole_bc", *COMMAND, *options]


@pytest.mark.slow
@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_stopped_survey_goes_on_to_the_same_table(table, stop, capsys, monkeypatch):
    environment = {**os.environ, "TMPDIR": str(Path().absolute())}
    with subprocess.Popen(
        command("-o", "stopped", "-j", "1"),
        stderr=subprocess.PIPE,
        text=True,
        env=environment,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert any("vacancy-Ar-start1" in line for line in process.stderr)
        process.send_signal(signal.SIGSTOP)
        try:
            assert refusal(argon, folder="stopped").code == "folder_in_use"
        finally:
            os.killpg(process.pid, stop)
            process.send_signal(signal.SIGCONT)
        assert process.wait(60) == (130 if stop == signal.SIGINT else -stop)
    with pytest.warns(MultipoleWarning, match="UNFINISHED"):
        assert not load("stopped").complete
    monkeypatch.setattr(sys, "argv", ["multipole_bc", *COMMAND, "-o", "stopped", "-j", "2"])
    main()
    printed = capsys.readouterr()
    assert "vacancy-Ar-start1" not in printed.err
    assert repr(table) in printed.out
    for name in ("defects.csv", "pairs.csv"):
        assert rows(f"stopped/{name}") == rows(f"argon/{name}")


@pytest.mark.slow
def test_dask_gives_the_same_table_from_another_process(table, tmp_path):
    import dask.config
    from distributed import Client

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 2}
    with dask.config.set(temporary_directory=str(tmp_path)):
        with Client(n_workers=1, **options) as client:
            spread = argon(**{**PAIRS, "workers": None}, executor=client.get_executor())
    assert repr(spread) == repr(table)
    assert list(Path().iterdir()) == [Path("argon")]


@pytest.mark.slow
def test_copper_has_the_vacancy_of_periodic_cells_with_its_pair_and_its_diffusivity():
    """The values are limits of periodic cells, as in tests/decks."""
    table = survey(bulk("Cu"), *COPPER, parts=["pairs", "jumps"], shells=1, workers=1)
    assert table.lowest("vacancy", "Cu").formation_energy == pytest.approx(1.2722455, abs=1e-4)
    (pair,) = table.pairs("vacancy", "Cu", "vacancy", "Cu")
    assert pair.distance == pytest.approx(3.614925 / 2**0.5)
    assert pair.binding_energy == pytest.approx(0.1456, abs=1e-4)
    (hop,) = table.jumps("vacancy", "Cu")
    assert hop.barrier == pytest.approx(BARRIER, abs=1e-4)
    expected = 3.614925**2 * FREQUENCY * np.exp(-BARRIER / (kB * 800)) * np.eye(3)
    assert table.diffusivity("vacancy", "Cu", 800) == pytest.approx(expected, rel=0.03)
    with pytest.raises(InputError, match="It has: Cu vacancy"):
        table.lowest("interstitial", "Cu")


@pytest.mark.slow
def test_pair_of_reconstructed_vacancies_counts_from_their_lowest_state():
    """The plain vacancy has the cohesive energy of 4.34 eV, and periodic cells give 2.645 eV."""
    table = argon(bulk("Si"), ("sw", "* * Si.sw Si"), parts=["pairs"], shells=1, search=True)
    energies = [entry.formation_energy for entry in table.entries]
    assert energies[0] == pytest.approx(2.64536, abs=1e-3)
    assert max(energies) == pytest.approx(4.3366, abs=1e-4)
    (pair,) = table.all_pairs
    assert pair.binding_energy == pytest.approx(2 * energies[0] - pair.defect.formation_energy)
    assert pair.defect.formation_energy < 6.5  # The plain divacancy has 6.505 eV.


@pytest.mark.sweep
def test_lower_state_that_a_hop_finds_becomes_the_lowest_and_the_pairs_count_from_it():
    """Without a search, the vacancy in silicon reconstructs only when it moves."""
    table = argon(bulk("Si"), ("sw", "* * Si.sw Si"), parts=["pairs", "jumps"], shells=1)
    lowest = table.lowest("vacancy", "Si").formation_energy
    assert lowest == pytest.approx(2.64536, abs=1e-3)
    (pair,) = table.all_pairs
    assert pair.binding_energy == pytest.approx(2 * lowest - pair.defect.formation_energy)


@pytest.mark.sweep
def test_copper_has_its_dumbbell_and_the_saddles_that_people_tabulate():
    table = argon(bulk("Cu"), COPPER, parts=["interstitials"], search=True, workers=None)
    lowest, *others = table.entries
    assert (lowest.name, lowest.point_group, lowest.multiplicity) == ("⟨100⟩ dumbbell", "4/mmm", 3)
    assert lowest.formation_energy == pytest.approx(3.0740892, abs=1e-4)
    assert {"octahedral", "tetrahedral", "⟨111⟩ dumbbell"} <= {entry.name for entry in others}
    assert all(entry.is_saddle and not entry.is_lowest for entry in others)


@pytest.mark.sweep
def test_solutes_are_added_to_a_folder_at_the_potentials_of_papers():
    """The chemical potentials are the cohesive energies of Ni and Al, and half that of H2."""
    argon(bulk("Ni"), NICKEL, folder="ni", solutes=["Al"], workers=None)
    table = argon(bulk("Ni"), NICKEL, folder="ni", solutes=["H"], **{**PAIRS, "workers": None})
    assert table.chemical_potentials == pytest.approx({"Ni": -4.45, "Al": -3.36, "H": -2.37}, 1e-3)
    (aluminium,) = table.states("substitution", "Al", "Ni")
    assert aluminium.formation_energy == pytest.approx(-0.786024 - 4.45 + 3.36, abs=1e-4)
    assert table.states("interstitial", "H")[0].name == "octahedral"
    assert table.pairs("interstitial", "H", "vacancy", "Ni")[0].binding_energy > 0.1
    assert [one.code for one in table.diagnostics] == ["solute_is_substitutional"]
