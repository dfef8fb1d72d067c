"""From the engine's solution of one scenario to the store's variables."""

from itertools import pairwise
from typing import Any

import numpy as np

from freightsweep.engine.problem import Floats, Problem
from freightsweep.running.chain import Solved
from freightsweep.store.variables import CONVERGED, NOT_CONVERGED
from freightsweep.vocabulary import CLASSES, RAIL, ROAD


def variables_of(solved: Solved) -> dict[str, Any]:
    builder, scenario, problem, solution = solved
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
        "intrazonal": builder.intrazonal(scenario),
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
    if (tons := builder.tons(scenario)) is not None:
        length = builder.plan.network.links["length"].to_numpy()
        hauls = (np.where(problem.topology.mode == mode, length, 0.0) for mode in (ROAD, RAIL))
        by_haul = [_by_class(problem, tons * solution.pair_mean(haul)) for haul in hauls]
        values["ton_miles"] = np.stack(by_haul, axis=1)
    if builder.plan.study.save_od:
        zones = len(problem.topology.zone_node)
        od_cost = values["od_cost"] = np.full((len(CLASSES), zones, zones), np.nan)
        od_cost[problem.pairs] = solution.pair_cost
    return values


def _by_class(problem: Problem, amounts: Floats) -> Floats:
    ends = np.searchsorted(problem.pairs.demand_class, np.arange(len(CLASSES) + 1, dtype=np.int32))
    return np.array([amounts[start:stop].sum() for start, stop in pairwise(ends)])
