"""`load`, and the objects that it and the calls give."""

import codecs
import copy
import dataclasses
import lzma
import os
import pickle
import re
import warnings
from itertools import cycle
from pathlib import Path

import numpy as np
import pytest
import yaml
from running import REPORT, SOURCE, run_deck
from structures import distance_to_nearest

from multipole_bc import Defect, FormatError, Hop, InputError, MultipoleWarning, load

STORED = SOURCE / "tests/decks/stored"
FILES = sorted(path.name for path in STORED.glob("*.yaml"))
CELL = (STORED / "format2_cell.yaml").read_text()
HOP = yaml.safe_load((STORED / "hop.yaml").read_text())
SAVED = {
    "as it is": lambda text: text.encode(),
    "Windows line ends": lambda text: text.replace("\n", "\r\n").encode(),
    "byte-order mark": lambda text: codecs.BOM_UTF8 + text.replace("\n", "\r\n").encode(),
    "UTF-16": lambda text: text.encode("utf-16"),
    "big-endian UTF-16": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "sorted": lambda text: b"# mine\n---\n" + yaml.dump(yaml.safe_load(text)).encode(),
}


def written(content, name="file"):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def quietly(*arguments, **keywords):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", MultipoleWarning)
        return load(*arguments, **keywords)


def hop_dump():
    return lzma.decompress((STORED / "hop.dump.xz").read_bytes()).decode()


@pytest.mark.parametrize("name", FILES)
def test_stored_file_opens_whole_however_it_was_saved(name):
    text = (STORED / name).read_text()
    stored = yaml.safe_load(text)
    results = [quietly(written(save(text))) for save in SAVED.values()]
    assert all(result == results[0] and result.data == stored for result in results)
    result = results[0]
    if "hop" in stored:
        assert (result.barrier, result.error) == (stored["hop"]["barrier"], stored["hop"]["error"])
        assert result.saddle_dipole.tolist() == stored["hop"]["saddle"]["dipole"]
        result = result.start
    assert isinstance(result, Defect) and result.atoms is None
    for key in ("formation_energy", "error", "relaxation_volume", "complete"):
        assert getattr(result, key) == stored[key]
    assert result.dipole.tolist() == stored["dipole"]
    assert result.unstable_modes == stored.get("unstable_modes")
    assert result.prelog == stored.get("line", {}).get("prelog", 0)
    assert len(result.history) == len(stored["history"])


def test_unfinished_result_says_so():
    with pytest.warns(MultipoleWarning, match="UNFINISHED"):
        assert repr(load(STORED / "format2_line.yaml")).startswith("Dislocation, UNFINISHED")


@pytest.mark.parametrize("saved", ["as it is", "byte-order mark", "UTF-16"])
def test_stored_dump_gives_the_images(saved):
    hop = load(STORED / "hop.yaml", written(SAVED[saved](hop_dump())), elements=["Ar"])
    (mover,) = hop.moving_atoms
    assert isinstance(hop, Hop) and len(hop.images) == len(hop.path.kind)
    assert distance_to_nearest(mover.start, hop.images[0]) < 0.01
    assert set(hop.images[0].symbols) == {"Ar"}
    assert "epsilon" in repr(hop)
    assert hop.steps == hop.partners == ()


def test_file_and_dump_of_a_deck_in_a_tilted_box_and_other_units(tmp_path):
    deck = f"""
        units lj
        lattice fcc 1.05
        region box prism 0 4 0 4 0 1 0 1 1
        create_box 2 box
        create_atoms 1 box
        mass * 1
        pair_style lj/smooth/linear 1.9
        pair_coeff * * 1 1
        pair_coeff 1 2 1 1.05
        set atom 9 type 2
        fix bc all multipole_bc line z radius 3 file row.yaml dump row.dump
        minimize 0 1e-6 100 1000
        {REPORT}"""
    outputs = run_deck(tmp_path, "in", deck).last
    defect = load(tmp_path / "row.yaml", tmp_path / "row.dump")
    assert (defect.formation_energy, defect.error) == (outputs.energy, outputs.error)
    assert (defect.units.result_energy, defect.units.volume) == ("epsilon/sigma", "sigma^2")
    assert defect.frame.cell[defect.atoms.pbc][0] == pytest.approx(defect.line.period)
    assert (defect.atoms.arrays["type"] == 2).sum() == 1
    with pytest.raises(InputError, match="no name for atom type 2"):
        load(tmp_path / "row.yaml", elements=["Ar"])
    with pytest.raises(FormatError, match="is not that of"):
        load(STORED / "format1.yaml", tmp_path / "row.dump")
    for key, section, change in (("vectors", "lattice", 1e-3), ("center", "settings", 0.5)):
        other = defect.data
        other[section][key] = (np.array(other[section][key]) + change * np.eye(3)[0]).tolist()
        with pytest.raises(FormatError, match="is not that of"):
            load(written(yaml.dump(other)), tmp_path / "row.dump")


OTHERS = {
    "it is empty": "\n",
    "it is a LAMMPS dump": "ITEM: TIMESTEP\n0\n",
    "it is a LAMMPS log": "LAMMPS (22 Jul 2025)\nunits metal\n",
    "it is a LAMMPS restart file": lzma.decompress((STORED / "format1.restart.xz").read_bytes()),
    "it is compressed": (STORED / "format1.restart.xz").read_bytes(),
    "it has no format_version": "name: environment\ndependencies: [numpy]\n",
    "but another file": "format_version: 1\nname: something else\n",
    "has format version 2": CELL.replace("format_version: 1", "format_version: 2"),
    "not one valid YAML document in line": CELL[: CELL.index("third_moment") + 40],
    "not one valid YAML": CELL + "evil: !!python/object/apply:os.getcwd []\n",
    "has an alias": CELL + "one: &a [1]\nother: *a\n",
    "key format_version twice": CELL + CELL,
    "settings.ranks is missing": CELL[: CELL.index("  ranks")],
    "dipole is not 3 by 3 numbers": CELL.replace("\ndipole: [", "\ndipole: [[1, 2, 3], "),
    "error is not a number": CELL.replace("\nerror: ", "\nerror: about "),
}


@pytest.mark.parametrize("cause", OTHERS)
def test_file_of_another_kind_is_named(cause):
    with pytest.raises(FormatError, match=f"^file .*{cause}"):
        load(written(OTHERS[cause]))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda text: CELL, "no LAMMPS dump: it is a YAML result"),
        (lambda text: text[: text.rindex("\n", 0, -2)], "cut short"),
        (lambda text: text[: text.rindex("ITEM: TIMESTEP")], "is not that of"),
        (lambda text: text.replace(" ux uy uz", " fx fy fz"), "lacks the columns ux uy uz"),
        (lambda text: text.replace("\n1 1 ", "\n1 one "), "no dump of a solved crystal"),
    ],
)
def test_dump_of_another_kind_is_named(change, cause):
    with pytest.raises(FormatError, match=cause):
        load(STORED / "hop.yaml", written(change(hop_dump())))


def places_of(value, path=()):
    """Yields the path to each entry of a document."""
    if isinstance(value, (dict, list)):
        for key, member in value.items() if isinstance(value, dict) else enumerate(value):
            yield from places_of(member, (*path, key))
    else:
        yield path


def hop_with(path, value):
    document = parent = copy.deepcopy(HOP)
    for key in path[:-1]:
        parent = parent[key]
    parent[path[-1]] = value
    return written(yaml.dump(document, Dumper=getattr(yaml, "CDumper", yaml.Dumper)))


def test_energy_that_is_not_finite_is_refused_wherever_it_stands():
    paths = [path for path in places_of(HOP) if re.search("energy|barrier", str(path[-1]))]
    paths = [path for path in paths if path[0] != "units"]
    assert {("formation_energy",), ("hop", "barrier"), ("hop", "path", 3, "energy")} < set(paths)
    for path, value in zip(paths, cycle([np.nan, np.inf, -np.inf, "nan", "1e999", 10**400])):
        with pytest.raises(FormatError, match=f"{path[-1]} is not finite"):
            load(hop_with(path, value))


def test_negative_error_is_refused_wherever_it_stands():
    paths = [path for path in places_of(HOP) if "error" in str(path[-1]) or "error_parts" in path]
    assert {("error",), ("error_parts", "lattice"), ("hop", "end", "dipole_error")} < set(paths)
    for path, value in zip(paths, cycle([-1e-12, "-1e-5", -1])):
        with pytest.raises(FormatError, match=f"{path[-1]} is negative"):
            load(hop_with(path, value))
    assert load(hop_with(("hop", "error"), 0.0)).error == 0
    assert load(hop_with(("formation_energy",), -1.5)).start.formation_energy == -1.5


def test_endless_or_huge_file_is_refused():
    os.mkfifo("pipe")
    for files in (["pipe"], ["/dev/zero"], [STORED / "hop.yaml", "pipe"]):
        with pytest.raises(FormatError, match="no regular file"):
            load(*files)
    os.truncate(written(CELL), 10**11)  # The rest is a hole, which takes no room.
    with pytest.raises(FormatError, match="more than 64 MB"):
        load("file")
    os.truncate(written(hop_dump()), 10**11)
    with pytest.raises(FormatError, match="a line is far too long"):
        load(STORED / "hop.yaml", "file")
    os.remove("file")


def test_damage_anywhere_is_an_error_of_the_package_or_harmless():
    generator = np.random.default_rng(5)
    text = (STORED / "hop.yaml").read_text()
    whole, lines = load(STORED / "hop.yaml"), text.splitlines(keepends=True)
    for _ in range(60):
        n = generator.integers(len(lines))
        key = lines[n].partition(":")[0]
        line = generator.choice(["", f"{key}: []\n", f"{key}: {{a: b}}\n", f"{key}: word\n"])
        try:
            hop = quietly(written("".join([*lines[:n], line, *lines[n + 1 :]])))
        except FormatError:
            continue
        assert hop.barrier == whole.barrier and repr(hop)


def arrays_of(value):
    if dataclasses.is_dataclass(value):
        value = tuple(vars(value).values())
    if isinstance(value, tuple):
        return [array for item in value for array in arrays_of(item)]
    return [value] if isinstance(value, np.ndarray) else []


@pytest.mark.parametrize("twin", [lambda x: pickle.loads(pickle.dumps(x)), copy.deepcopy])
def test_result_is_frozen_and_pickles(twin):
    hop = load(STORED / "hop.yaml", written(hop_dump()))
    for result in (hop, twin(hop)):
        assert result == hop != dataclasses.replace(hop, jump_vector=-hop.jump_vector)
        assert len(arrays_of(result)) > 50
        assert not any(array.flags.writeable for array in arrays_of(result))
        with pytest.raises(dataclasses.FrozenInstanceError):
            result.start.formation_energy = 0
        result.images[0].positions[:] = 0
        result.data["hop"].clear()
        assert result.images[0].positions.any() and result.data["hop"]


def test_result_prints_its_figures_and_text_stays_text():
    defect = load(written(CELL.replace('"eV"', '"<b>eV"')))
    assert "7.1140690 +/- 2.7e-06 <b>eV" in repr(defect) and repr(defect).isascii()
    assert "7.1140690 ± 2.7e-06 &lt;b&gt;eV" in defect._repr_html_()
