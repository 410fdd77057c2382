"""What configuring reads from a user's LAMMPS tree. The trees hold only the files it reads."""

import json
import shutil

import pytest
from installing import CMAKE, SOURCE, run


@pytest.fixture(scope="module")
def configure(tmp_path_factory):
    # One build folder for all, since detecting the compiler takes longer than the rest.
    folder = tmp_path_factory.mktemp("configure")
    (folder / "Eigen3Config.cmake").write_text("add_library(Eigen3::Eigen INTERFACE IMPORTED)")
    (folder / "Eigen3ConfigVersion.cmake").write_text("set(PACKAGE_VERSION_COMPATIBLE TRUE)")

    def configure(tree, *more):
        options = [f"-DLAMMPS_SOURCE_DIR={tree}", f"-DEigen3_DIR={folder}"]
        forget = ["-U", "*DUCC0*", "-U", "MULTIPOLE_BC_DEPS_DIR"]
        command = [CMAKE, "-S", SOURCE, "-B", "build", *forget, *options, *more]
        result = run(*command, cwd=folder, check=False)
        return folder / "build", result

    return configure


def make_tree(root, **cache):
    (root / "src/STUBS").mkdir(parents=True)
    (root / "src/lammps.h").touch()
    (root / "src/version.h").write_text('#define LAMMPS_VERSION "2 Apr 2025"\n')
    (root / "build").mkdir()
    entries = {"PKG_PLUGIN": "on", "BUILD_MPI": "off", "LAMMPS_SIZES": "smallbig"} | cache
    lines = [f"{name}:STRING={value}\n" for name, value in entries.items()]
    (root / "build/CMakeCache.txt").write_text("".join(lines))


def plugin_compile_command(build):
    commands = json.loads((build / "compile_commands.json").read_text())
    return next(entry["command"] for entry in commands if entry["file"].endswith("/plugin.cpp"))


def test_serial_tree_given_by_its_src_folder_needs_no_download(configure, tmp_path):
    make_tree(tmp_path, LAMMPS_SIZES="bigbig")
    build, result = configure(tmp_path / "src")
    assert result.returncode == 0, result.stdout
    command = plugin_compile_command(build)
    assert "-DLAMMPS_BIGBIG" in command
    assert "-DMULTIPOLE_BC_LAMMPS_VERSION=20250402" in command
    assert str(tmp_path / "src/STUBS") in command
    assert not (build / "bin/mpiexec").exists()
    assert not (build / "deps").exists()


def test_parallel_tree_gives_its_own_mpi(configure, tmp_path):
    mpi = tmp_path / "mpi"
    make_tree(tmp_path, BUILD_MPI="on", MPI_CXX_HEADER_DIR=mpi, MPIEXEC_EXECUTABLE=mpi / "launch")
    build, result = configure(tmp_path)
    assert result.returncode == 0, result.stdout
    command = plugin_compile_command(build)
    assert str(mpi) in command
    assert "STUBS" not in command
    assert str(mpi / "launch") in (build / "bin/mpiexec").read_text()


def test_lammps_without_the_plugin_package_is_refused(configure, tmp_path):
    make_tree(tmp_path, PKG_PLUGIN="off")
    _, result = configure(tmp_path)
    assert result.returncode != 0
    assert "-DPKG_PLUGIN=on" in result.stdout


def test_folder_that_is_no_lammps_tree_is_refused(configure, tmp_path):
    _, result = configure(tmp_path)
    assert result.returncode != 0
    assert "is not a LAMMPS source tree" in " ".join(result.stdout.split())


def test_ducc0_that_does_not_compile_leaves_eigens_transforms(configure, tmp_path):
    make_tree(tmp_path)
    header = tmp_path / "ducc0/src/ducc0/fft/fft1d_impl.h"
    header.parent.mkdir(parents=True)
    header.write_text("#include <no_such_header>\n")
    build, result = configure(tmp_path, f"-DDUCC0_SOURCE_DIR={tmp_path / 'ducc0'}")
    assert result.returncode == 0, result.stdout
    assert "Transforms: Eigen's" in result.stdout
    assert "DUCC0" not in (build / "compile_commands.json").read_text()


def test_ducc0_that_pip_cannot_get_leaves_eigens_transforms(configure, tmp_path):
    make_tree(tmp_path)
    # In place of an environment, a Python whose pip always fails.
    programs = tmp_path / "deps/venv-source/bin"
    programs.mkdir(parents=True)
    (programs / "pip").touch()
    (programs / "python").symlink_to(shutil.which("false"))
    options = ["-DMULTIPOLE_BC_DOWNLOAD_DUCC0=on", f"-DMULTIPOLE_BC_DEPS_DIR={tmp_path / 'deps'}"]
    _, result = configure(tmp_path, *options)
    assert result.returncode == 0, result.stdout
    assert "pip could not download ducc0" in result.stdout


def test_folder_that_is_no_ducc0_tree_is_refused(configure, tmp_path):
    make_tree(tmp_path)
    _, result = configure(tmp_path, f"-DDUCC0_SOURCE_DIR={tmp_path}")
    assert result.returncode != 0
    assert "is not a ducc0 source tree" in " ".join(result.stdout.split())
