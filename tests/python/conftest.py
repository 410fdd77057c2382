import tempfile
import warnings

import pytest


@pytest.fixture(autouse=True)
def folders(tmp_path, monkeypatch):
    """Each test works in an empty folder, leaves no scratch files, and expects no warning."""
    work, scratch = tmp_path / "work", tmp_path / "scratch files"
    work.mkdir()
    scratch.mkdir()
    monkeypatch.chdir(work)
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    with warnings.catch_warnings():
        warnings.filterwarnings("error", category=UserWarning)
        warnings.filterwarnings("error", category=RuntimeWarning)
        yield
    assert not list(scratch.iterdir())
