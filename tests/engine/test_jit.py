import shutil
from pathlib import Path

import pytest

from freightsweep import engine
from freightsweep.engine import jit


@pytest.fixture
def install(tmp_path, monkeypatch):
    """An install where nothing can be written: a file is in the way, which stops root too."""
    (tmp_path / "__pycache__").touch()
    monkeypatch.setattr(jit, "_HERE", tmp_path)
    monkeypatch.setattr(jit._CONFIG, "CACHE_DIR", "")
    return tmp_path


def test_a_read_only_install_caches_in_the_users_folder(install, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(install / "home"))
    assert jit._cache_folder().parent == install / "home" / "freightsweep"


def test_with_nowhere_to_write_kernels_still_compile(install, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(install / "__pycache__"))
    monkeypatch.setattr(jit, "CACHE_FOLDER", jit._cache_folder())
    assert jit.CACHE_FOLDER is None
    assert jit.kernel(lambda x: x + 1)(1) == 2


def test_an_edit_to_any_engine_file_changes_the_digest(tmp_path):
    for file in Path(engine.__file__).parent.glob("*.py"):
        shutil.copy(file, tmp_path)
    assert jit.source_digest(tmp_path) == engine.SOURCE_DIGEST
    with (tmp_path / "costs.py").open("a") as file:
        file.write("\n")
    assert jit.source_digest(tmp_path) != engine.SOURCE_DIGEST
