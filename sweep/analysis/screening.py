"""The worth of more capacity on every segment, from one solve, by `engine.capacity`."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

import engine
from engine.capacity import capacity_values, nudged
from engine.problem import MODES, ROAD, Floats, Problem, Settings
from engine.solution import Solution
from sweep.analysis import prices
from sweep.analysis.candidates import axis_name, ready_study
from sweep.analysis.prices import Overrides
from sweep.analysis.segments import first_links
from sweep.analysis.selection import Labels, warn
from sweep.analysis.writing import FilePath, replacing
from sweep.errors import Finding, InputError, raise_on_errors, suggest
from sweep.scenarios import ProblemBuilder, load_plan
from sweep.study import Config

# Values depend on just which paths are used, and even at 1e-9 a few can be wrong by half.
GAP = 1e-11
# A value this small beside the largest is the fit's rounding.
NEGLIGIBLE = 1e-5


def screen(
    config: Config,
    *,
    at: Labels | None = None,
    values: Overrides | None = None,
    mode: str | None = None,
    study: FilePath | None = None,
    top: int = 10,
    expand: float = 1.25,
    overwrite: bool = False,
) -> pd.DataFrame:
    """One row for each open segment, the best first; docs/analysis.md lists the columns.

    `value` is the cost saved per day by one more unit of capacity. An axis that `at` does not name
    takes its first value. `mode` keeps only road, rail or terminal. `study` names a YAML file to
    write, which multiplies the capacity of each of the `top` links by `expand`, in turn.
    """
    _check_arguments(mode, study, top, expand, overwrite)
    plan = load_plan(config)
    for finding in plan.warnings:
        warn(str(finding))
    index = plan.index_of(at or {})
    scenario, problem = plan.scenario(index), ProblemBuilder(plan).problem(index)
    worth = prices.merge_values(plan.study.values.model_dump(exclude_none=True), values)
    hourly = prices.hourly_values(worth, prices.by_class(list(map(xr.DataArray, problem.unit))))
    value, solution, converged = solve_and_value(
        problem, plan.study.solver.max_iterations, hourly.values
    )

    # The table's own capacity, which is what an edit changes.
    share = np.where(problem.topology.mode == ROAD, scenario.model.road_capacity_share, 1)
    table = plan.network.links[["link", "mode", "from_node", "to_node"]].assign(
        capacity=problem.capacity / share,
        load=solution.load,
        volume_capacity=solution.load / problem.capacity,
    )
    table.insert(1, "value", value * share)
    table.insert(2, "value_of_percent", value * np.nan_to_num(problem.capacity, posinf=0) / 100)
    is_wanted = problem.allowed.any(axis=0) & (table["mode"].isin([mode] if mode else MODES))
    table = table[is_wanted].iloc[first_links(problem.topology.segment[is_wanted])]
    table = table.sort_values("value", ascending=False, kind="stable", ignore_index=True)
    table.attrs = prices.describe(worth, hourly, plan.network.time_unit) | {
        "scenario": scenario.labels,
        "gap": solution.gap,
        "converged": converged,
        "notes": list(plan.notes),
    }
    if study is not None:
        best = table["link"][is_significant(table) & (table["value"] > 0)].head(top).tolist()
        if not best:
            problem_text = "More capacity saves nothing here, so there is no candidate to study."
            raise InputError(Finding(str(study), problem_text, "Screen a busier scenario."))
        with replacing(study) as file:
            file.write(ready_study(plan, index, best, expand, worth).encode())
        table.attrs |= {"axis": axis_name(plan), "candidates": best}
    return table


def solve_and_value(
    problem: Problem, max_iterations: int, hourly: Floats
) -> tuple[Floats, Solution, bool]:
    """(L,) the worth of each link's capacity, the equilibrium, and whether both can be trusted."""
    untied = nudged(problem)
    try:
        solution = engine.solve(untied, Settings(GAP, max_iterations))
    except OverflowError as error:
        raise InputError(Finding("screen", f"{error}.", "Check capacities and beta.")) from None
    value, is_fitted = capacity_values(untied, solution, hourly)
    if not solution.converged:
        warn(
            f"The scenario did not converge to {GAP:g}: its gap is {solution.gap:.1e}, so some "
            "values may be wrong. Raise solver.max_iterations."
        )
    if not is_fitted:
        warn("The rerouting did not converge, so the values are rough. Confirm them by a sweep.")
    if stranded := int(solution.unserved.sum()):
        warn(f"Unserved pairs: {stranded:,}. Capacity cannot serve them, so they add no value.")
    return value, solution, solution.converged and is_fitted


def is_significant(table: pd.DataFrame) -> pd.Series:
    size = table["value_of_percent"].abs()
    return size > NEGLIGIBLE * size.max()


def _check_arguments(
    mode: str | None, study: FilePath | None, top: int, expand: float, overwrite: bool
) -> None:
    findings = []
    if mode is not None and mode not in MODES:
        findings.append(Finding("mode", f"There is no mode {mode!r}.", suggest(mode, MODES)))
    if top < 1:
        findings.append(Finding("top", f"{top} is out of range.", "Give 1 or more."))
    if not 1 < expand < math.inf:
        findings.append(Finding("expand", f"{expand:g} adds nothing.", "Give a factor above 1."))
    if study is not None and Path(study).expanduser().exists() and not overwrite:
        findings.append(Finding(str(study), "This exists.", "Choose another name, or --overwrite."))
    raise_on_errors(findings)
