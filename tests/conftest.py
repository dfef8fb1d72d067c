import os
from pathlib import Path

import pytest

from tests.analysis import sampled


@pytest.fixture(scope="session")
def reference_data():
    """The folder of outside data, which is no part of this repository."""
    folder = os.environ.get("FREIGHTSWEEP_REFERENCE_DATA")
    if not folder:
        pytest.skip("FREIGHTSWEEP_REFERENCE_DATA is not set")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def quake_store(tmp_path_factory):
    return sampled.quake_store(tmp_path_factory.mktemp("quake"))


@pytest.fixture(scope="session")
def future_store(tmp_path_factory):
    return sampled.future_store(tmp_path_factory.mktemp("future"))


@pytest.fixture(scope="session")
def closure_store(tmp_path_factory):
    return sampled.closure_store(tmp_path_factory.mktemp("closure"))
