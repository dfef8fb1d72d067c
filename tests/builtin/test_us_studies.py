"""The shipped studies, and what the documentation says of their equilibria."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from typer.testing import CliRunner

import freightsweep
from freightsweep import engine
from freightsweep.commands import app
from freightsweep.scenarios import ProblemBuilder, load_plan
from freightsweep.vocabulary import INTERMODAL, TRAIN

CONFIGS = Path(__file__).parents[2] / "configs"


@pytest.fixture(scope="module")
def plans():
    return {path.stem: load_plan(path) for path in CONFIGS.glob("*.yaml")}


def solve(plan, **labels):
    """The problem and solution of one scenario; an axis not named takes its first value."""
    index = tuple(a.labels.index(labels.get(a.name, a.labels[0])) for a in plan.axes)
    problem = ProblemBuilder(plan).problem(plan.scenario(index))
    solution = engine.solve(problem)
    assert solution.converged
    assert not solution.unserved.any()
    return problem, solution


def test_studies_load_without_warnings_and_say_that_demand_is_synthetic(plans):
    for plan in plans.values():
        assert plan.warnings == plan.network.warnings == ()
        assert any("synthetic" in note for note in plan.notes)


def test_the_summary_and_the_store_say_that_demand_is_synthetic(tmp_path):
    store = tmp_path / "one.zarr"
    result = CliRunner().invoke(app, ["solve", str(CONFIGS / "beta.yaml"), "--out", str(store)])
    assert result.exit_code == 0
    assert "synthetic" in result.output
    assert "synthetic" in " ".join(xr.open_zarr(store).attrs["notes"])


def test_a_users_own_demand_is_not_called_synthetic(tmp_path):
    demand = tmp_path / "demand.csv"
    demand.write_text("origin,destination,truck\n061,171,10\n")
    notes = " ".join(
        freightsweep.solve({"network": "builtin:us", "demand": str(demand)}).attrs["notes"]
    )
    assert "assumptions" in notes
    assert "synthetic" not in notes


def test_studies_have_the_documented_sizes(plans):
    sizes = {name: plan.size for name, plan in plans.items()}
    assert sizes == {
        "beta": 32, "terminals": 142, "restrictions": 21, "projects": 60, "national": 1024,
    }  # fmt: skip


@pytest.mark.parametrize("beta", [2, 4, 7, 15])
def test_base_year_overloads_only_a_handful_of_rail_segments(plans, beta):
    problem, solution = solve(plans["beta"], beta=beta, year=2007)
    over = plans["beta"].network.links[solution.load > problem.capacity]
    assert set(over["mode"]) == {"rail"}
    assert over.segment.nunique() <= 6


def test_2040_is_stressed_but_no_zone_hangs_on_one_overloaded_line(plans):
    problem, solution = solve(plans["beta"], beta=15, year=2040)
    rail = plans["beta"].network.links["mode"] == "rail"
    assert 1.1 < np.max((solution.load / problem.capacity)[rail]) < 1.25


@pytest.mark.parametrize(
    ("study", "change", "demand_class", "sign"),
    [
        ("terminals", {"outage": "t_chicago"}, INTERMODAL, 1),
        ("restrictions", {"restrictions": "memphis_bridges_closed"}, TRAIN, 1),
        ("projects", {"projects": "cheyenne_second_track"}, TRAIN, -1),
    ],
)
def test_outages_cost_time_and_projects_save_it(plans, study, change, demand_class, sign):
    _, before = solve(plans[study])
    _, after = solve(plans[study], **change)
    hours = [solution.total_time[demand_class] for solution in (before, after)]
    assert sign * (hours[1] / hours[0] - 1) > 1e-3
