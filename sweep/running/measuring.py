"""From the engine's solution of one scenario to the store's variables."""

from itertools import pairwise
from typing import Any

import numpy as np

from engine.problem import CLASSES, RAIL, ROAD, Floats, Problem
from engine.solution import Solution
from sweep.scenarios import Index, ProblemBuilder
from sweep.store.variables import CONVERGED, NOT_CONVERGED


def measure(
    builder: ProblemBuilder, index: Index, problem: Problem, solution: Solution
) -> dict[str, Any]:
    if not (np.isfinite(solution.class_flow).all() and np.isfinite(solution.objective)):
        raise OverflowError("times grew beyond any number; check demand, capacities and beta")
    is_open = problem.allowed.any(axis=0)
    unserved = np.where(solution.unserved, problem.demand, 0.0)
    values = {
        "flow": solution.class_flow.sum(axis=0),
        "class_flow": solution.class_flow,
        "load": solution.load,
        "link_capacity": np.where(is_open, problem.capacity, 0.0),
        "volume_capacity": solution.load / problem.capacity,
        "travel_time": np.where(is_open, solution.travel_time, np.nan),
        "demand": _by_class(problem, problem.demand),
        "intrazonal": builder.intrazonal(index),
        "unserved": _by_class(problem, unserved),
        "pair_unserved": unserved,
        "total_time": solution.total_time,
        "total_cost": solution.total_cost,
        "class_gap": solution.class_gap,
        "gap": solution.gap,
        "iterations": solution.iterations,
        "seconds": solution.seconds,
        "objective": solution.objective,
        "normalized_objective": solution.normalized_objective,
        "status": CONVERGED if solution.converged else NOT_CONVERGED,
    }
    if (tons := builder.tons(index)) is not None:
        length = builder.plan.network.links["length"].to_numpy()
        hauls = (np.where(problem.topology.mode == mode, length, 0.0) for mode in (ROAD, RAIL))
        by_haul = [_by_class(problem, tons * solution.pair_mean(haul)) for haul in hauls]
        values["ton_miles"] = np.stack(by_haul, axis=1)
    if builder.plan.study.save_od:
        zones = len(problem.topology.zone_node)
        od_cost = values["od_cost"] = np.full((len(CLASSES), zones, zones), np.nan)
        od_cost[problem.pairs] = solution.pair_cost
    return values


def reason_for(error: Exception) -> str:
    return f"{type(error).__name__}: {error}"[:1000]


def _by_class(problem: Problem, amounts: Floats) -> Floats:
    ends = np.searchsorted(problem.pairs.demand_class, np.arange(len(CLASSES) + 1, dtype=np.int32))
    return np.array([amounts[start:stop].sum() for start, stop in pairwise(ends)])
