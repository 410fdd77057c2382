"""The tutorial's code prints what the page shows, and those numbers match independent limits."""

import contextlib
import io
import re
from pathlib import Path

import numpy as np
import pytest
from cases import CASES, CU
from hops import CU_HOP
from lines import CORE_ERROR, CU_EDGE
from running import BUILD, SOURCE, run_command

BLOCKS = re.findall(r"(?s)```(\w*)\n(.*?)```", (SOURCE / "docs/tutorial.md").read_text("utf-8"))
NUMBER = re.compile(r"-?\d+\.\d+|\de-\d+")


def blocks(language: str) -> list[str]:
    return [text for kind, text in BLOCKS if kind == language]


def says_the_same(printed: str, shown: str) -> bool:
    """A number may differ by one in its last digit, and an error bar by a factor of three."""
    if NUMBER.sub("", printed).split() != NUMBER.sub("", shown).split():
        return False
    return all(
        1 / 3 < float(got) / float(number) < 3
        if "e" in number
        else abs(float(got) - float(number)) < 1.5 * 10.0 ** -len(number.partition(".")[2])
        for got, number in zip(NUMBER.findall(printed), NUMBER.findall(shown), strict=True)
    )


def test_program_prints_what_the_page_shows() -> None:
    names: dict = {}
    for (kind, code), (next_kind, shown) in zip(BLOCKS, [*BLOCKS[1:], ("", "")], strict=True):
        if kind == "python":
            with contextlib.redirect_stdout(io.StringIO()) as output:
                exec(code, names)
            printed = output.getvalue()
            assert says_the_same(printed, shown if next_kind == "text" else ""), printed
    assert Path("edge.html").is_file()

    # The references are limits of periodic cells and of clamped cylinders.
    assert 4 * names["host"].volume_per_atom == pytest.approx(CU.a**3)
    for name, case in (("vacancy", CASES["Cu_vacancy"]), ("dumbbell", CASES["Cu_dumbbell100"])):
        assert names[name].formation_energy == pytest.approx(case.energy, abs=5e-7)
        assert np.diag(names[name].dipole) == pytest.approx(case.dipole[:3], abs=1e-3)
    hop, edge = names["hop"], names["edge"]
    assert hop.barrier == pytest.approx(CU_HOP.barrier, abs=1e-6)
    assert [*np.diag(hop.saddle_dipole), hop.saddle_dipole[0, 1]] == pytest.approx(
        CU_HOP.dipole[:4], abs=1e-3
    )
    assert abs(edge.formation_energy - CU_EDGE.energy) < edge.error + CORE_ERROR
    assert edge.prelog == pytest.approx(CU_EDGE.prelog, abs=1e-6)

    # The page's formula gives the relaxation volume.
    vacancy = names["vacancy"]
    bulk_modulus = vacancy.host.elastic_constants[:3, :3].mean() / 1.6021766e6
    assert vacancy.relaxation_volume == pytest.approx(np.trace(vacancy.dipole) / 3 / bulk_modulus)


@pytest.mark.parametrize("lines", blocks("")[1:], ids=["vacancy", "dumbbell", "hop", "edge"])
def test_deck_prints_what_the_program_does(lines: str) -> None:
    Path("build").symlink_to(BUILD)
    deck = lines if lines.startswith("plugin load") else blocks("")[0] + lines
    Path("in").write_text(deck, "utf-8")
    log = run_command(Path(), BUILD / "bin/lmp", "-in", "in").text
    assert "WARNING" not in log
    shown = "".join(blocks("text")).splitlines()
    labels = re.findall(r'(?m)^print "(.*?) \$', lines)
    assert labels
    for label in labels:
        (printed,) = re.findall(rf"(?m)^{label} .*", log)
        assert any(says_the_same(printed.replace("Angstrom", "Å"), line) for line in shown), printed
