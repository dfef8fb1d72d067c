import pytest

import freightsweep
from tests.analysis.builders import corridor

FORMULA = "=wide[bold]"


@pytest.fixture(scope="session")
def store(tmp_path_factory):
    """The corridor at two levels of demand, with a road doubled, or the track doubled or shut."""
    folder = tmp_path_factory.mktemp("corridor")
    projects = {
        "none": [],
        FORMULA: [{"scale": {"link_id": "fast"}, "capacity": 2, "cost": 1000}],
        "double": [{"scale": {"link_id": "track"}, "capacity": 2, "cost": 100}],
        "shut": [{"close": {"link_id": "track"}}],
    }
    study = corridor(folder / "network", grid={"demand_scale": [1, 2], "projects": projects})
    (folder / "network" / "NOTES.txt").write_text("The corridor is synthetic.")
    with pytest.warns(freightsweep.ResultWarning, match="unserved"):
        freightsweep.run(study, folder / "corridor.zarr", workers=1)
    return str(folder / "corridor.zarr")
