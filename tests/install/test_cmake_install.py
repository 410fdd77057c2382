"""`cmake --install` and the CPack archive."""

import shutil
import sys
from pathlib import Path

import pytest
from installing import BUILD, CMAKE, LMP, SOURCE, VACANCY, assert_vacancy_relaxed, run


def installed(folder):
    run(CMAKE, "--install", BUILD, "--prefix", folder / "prefix", cwd=folder)
    return folder / "prefix"


def unpacked(folder):
    cpack = Path(CMAKE).with_name("cpack")
    run(cpack, "--config", BUILD / "CPackConfig.cmake", "-B", folder, cwd=folder)
    (archive,) = folder.glob("multipole_bc-*.tar.gz")
    shutil.unpack_archive(archive, folder)
    return folder / archive.name.removesuffix(".tar.gz")


@pytest.fixture(scope="module", params=[installed, unpacked])
def prefix(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    return request.param(folder).rename(folder / "moved")


def test_plugin_and_table_are_found_through_the_environment(prefix, tmp_path):
    table = prefix / "share/multipole_bc/potentials/W_marinica4.eam.fs"
    assert table.is_file()
    env = {"LAMMPS_PLUGIN_PATH": prefix / "lib/lammps/plugins", "LAMMPS_POTENTIALS": table.parent}
    assert_vacancy_relaxed(run(LMP, cwd=tmp_path, stdin=VACANCY, env=env).stdout)


def test_python_package_runs_on_the_lammps_that_the_environment_names(prefix, tmp_path):
    env = {
        "PYTHONPATH": prefix / "share/multipole_bc/python",
        "MULTIPOLE_BC_PLUGIN": prefix / "lib/lammps/plugins/multipolebcplugin.so",
        "MULTIPOLE_BC_LMP": LMP,
    }
    program = prefix / "share/multipole_bc/examples/solutes.py"
    output = run(sys.executable, program, "--alloys", "Ni-Al", cwd=tmp_path, env=env).stdout
    assert "-0.786024" in output


def test_plugin_needs_nothing_from_the_checkout(prefix):
    plugin = prefix / "lib/lammps/plugins/multipolebcplugin.so"
    dynamic_section = run("readelf", "--dynamic", plugin, cwd=prefix).stdout
    assert "NEEDED" in dynamic_section
    for dependency in ("RPATH", "RUNPATH", "liblammps", "libmpi", "multipole_bc_core"):
        assert dependency not in dynamic_section


def test_plugin_exports_only_its_entry_points(prefix):
    plugin = prefix / "lib/lammps/plugins/multipolebcplugin.so"
    symbols = run("nm", "--dynamic", "--defined-only", plugin, cwd=prefix).stdout
    names = [line.split()[-1] for line in symbols.splitlines()]
    assert names == ["lammpsplugin_init", "multipole_bc_dipole_field"]


def test_examples_and_licence_are_included(prefix):
    decks = {deck.name for deck in (prefix / "share/multipole_bc/examples").glob("in.*")}
    assert "in.vacancy" in decks
    assert decks == {deck.name for deck in (SOURCE / "examples").glob("in.*")}
    assert (prefix / "share/doc/multipole_bc/LICENSE").is_file()
