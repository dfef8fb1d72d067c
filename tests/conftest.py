import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def reference_data():
    """The folder of outside data, which is no part of this repository."""
    folder = os.environ.get("FREIGHTSWEEP_REFERENCE_DATA")
    if not folder:
        pytest.skip("FREIGHTSWEEP_REFERENCE_DATA is not set")
    return Path(folder).resolve()
