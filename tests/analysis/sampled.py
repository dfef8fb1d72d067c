"""Small sampled studies whose costs can be worked out on paper."""

import warnings

import numpy as np

import freightsweep
from tests.analysis.builders import network

# Eight roads in series, each taking 1 + load / capacity hours. `road3` is by far the narrowest.
CAPACITY = np.array([1000, 2000, 4000, 50, 8000, 8000, 8000, 8000.0])
TRUCKS, DRAWS, FUTURES = 100, 100, 128
WORTH = {"truck": 50, "currency": "USD"}


def widen(road, **more):
    return [{"scale": {"link_id": f"road{road}"}, "capacity": 2, **more}]


def hours(capacity, trucks=TRUCKS):
    return (trucks * (1 + trucks / capacity)).sum(axis=-1)


def swept(folder, grid, **study):
    nodes = ["A", *(f"r{at}" for at in range(7)), "B"]
    rows = [
        f"road{i},{nodes[i]},{nodes[i + 1]},road,no,53,1,{c},1,1" for i, c in enumerate(CAPACITY)
    ]
    study = network(
        folder / "network", " ".join(rows), f"A,B,{TRUCKS},0,0", True, grid=grid, **study
    )
    with warnings.catch_warnings(action="ignore", category=freightsweep.ResultWarning):
        freightsweep.run(study, folder / "sampled.zarr", workers=1)
    return str(folder / "sampled.zarr")


def quake_store(folder):
    projects = {"none": [], "minor": widen(0, cost=1e5), "major": widen(3, cost=1e6)}
    quake = {"count": DRAWS, "hit": {"mode": "road"}, "share": 0.5, "capacity": 0.2}
    return swept(folder, {"projects": projects, "quake": {"sample": quake}}, values=WORTH)


def future_store(folder):
    """Widening saves 50 x 100 x scale^2 a day, for one year of 100 days: it pays above 1.2."""
    future = {"count": FUTURES, "demand_scale": {"uniform": [0.5, 1.5]}}
    future["containers_per_train"] = {"uniform": [50, 60]}
    grid = {"projects": {"none": [], "major": widen(3, cost=720_000)}, "future": {"sample": future}}
    appraisal = {"years": 1, "days_per_year": 100, "discount_rate": 0}
    return swept(folder, grid, values=WORTH, appraisal=appraisal)


def closure_store(folder):
    """Any closure strands all the trucks."""
    flood = {"count": 20, "hit": {"mode": "road"}, "share": 0.25, "capacity": 0}
    values = WORTH | {"unserved": {"truck": 5000}}
    return swept(folder, {"flood": {"sample": flood}}, values=values)
