"""The paper's reference, in LAMMPS's log and in CITATION.cff."""

import tomllib
import yaml
from cases import VACANCY
from running import SOURCE

FIX = "fix bc all multipole_bc\nrun 0\nunfix bc"
CITATION = yaml.safe_load((SOURCE / "CITATION.cff").read_text())


def test_log_has_the_reference_once_unless_it_is_turned_off(lmp, tmp_path):
    paper = CITATION["preferred-citation"]
    assert lmp(VACANCY.cell(54), FIX, FIX).text.count(paper["doi"]) == 1
    log = (tmp_path / "log.in.0").read_text()
    assert log.count(paper["title"]) == 1
    assert all(author["family-names"] in log for author in paper["authors"])
    assert paper["doi"] not in lmp(VACANCY.cell(54), FIX, arguments=["-nocite"]).text
    assert paper["doi"] not in lmp(VACANCY.cell(54), "run 0").text


def test_citation_file_is_of_this_version():
    project = tomllib.loads((SOURCE / "pyproject.toml").read_text())["project"]
    assert (CITATION["version"], CITATION["license"]) == (project["version"], project["license"])
