"""AequilibraE's fastest algorithm, biconjugate Frank-Wolfe, on one core and a trucks-only plan."""

import os
import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from benchmarks.solver.timing import timed
from freightsweep.engine import Problem
from freightsweep.recheck import Rechecker
from freightsweep.scenarios import Plan, ProblemBuilder

TINY_TIME = 1e-9  # it refuses a time of zero


class RivalRun(NamedTuple):
    seconds: float
    gaps: list[float]  # its own, by iteration
    rechecked_gap: float


def run_aequilibrae(plan: Plan, gap: float) -> RivalRun:
    """Only the assignment is timed, not the making of its graph and matrix."""
    problem = ProblemBuilder(plan).problem(plan.scenario(()))
    with warnings.catch_warnings(action="ignore"):
        assignment = _assignment(problem, gap)
        _, seconds = timed(assignment.execute)
        flows = assignment.results()["PCE_AB"]
    flow = flows.reindex(np.arange(len(problem.alpha)) + 1).fillna(0).to_numpy()
    rechecked = Rechecker(plan).recheck(plan.scenario(()), np.outer([1, 0, 0], flow))
    if faults := rechecked.faults():
        raise RuntimeError(f"AequilibraE's flows are not feasible: {faults}")
    return RivalRun(seconds, assignment.report()["rgap"].tolist(), rechecked.gap)


def _assignment(problem: Problem, gap: float) -> Any:
    os.environ["AEQ_SHOW_PROGRESS"] = "FALSE"
    from aequilibrae.matrix import AequilibraeMatrix
    from aequilibrae.paths import Graph, TrafficAssignment, TrafficClass

    topology, zones = problem.topology, problem.topology.zone_node.astype(np.int64) + 1
    graph = Graph()
    graph.network = _links(problem)
    graph.prepare_graph(zones)
    graph.set_graph("time")
    graph.set_blocked_centroid_flows(not topology.through[topology.zone_node].all())

    trips = AequilibraeMatrix()
    trips.create_empty(zones=len(zones), matrix_names=["trips"], memory_only=True)
    trips.index[:], trips.matrices[:] = zones, 0
    trips.matrices[problem.pairs.origin, problem.pairs.destination, 0] = problem.demand
    trips.computational_view(["trips"])
    trucks = TrafficClass("trucks", graph, trips)
    trucks.set_fixed_cost("fixed")

    assignment = TrafficAssignment()
    assignment.set_classes([trucks])
    assignment.set_vdf("BPR")
    assignment.set_vdf_parameters({"alpha": "alpha", "beta": "power"})
    assignment.set_capacity_field("capacity")
    assignment.set_time_field("time")
    assignment.set_algorithm("bfw")
    assignment.set_cores(1)
    assignment.max_iter, assignment.rgap_target = 5000, gap
    return assignment


def _links(problem: Problem) -> pd.DataFrame:
    topology, is_flat = problem.topology, problem.power == 0
    time = problem.free_flow_time * (1 + problem.alpha * is_flat)
    links = pd.DataFrame(
        {
            "link_id": np.arange(len(time)) + 1,
            "a_node": topology.tail + 1,
            "b_node": topology.head + 1,
            "direction": 1,
            "time": np.maximum(time, TINY_TIME),
            "capacity": problem.capacity,
            "alpha": problem.alpha * ~is_flat,
            "power": np.where(is_flat, 1, problem.power),  # it refuses a power below 1
            "fixed": problem.fixed_cost,
        }
    )
    # Version 1.7.2 loses flow at a node with no way out, which Barcelona has.
    return links[np.isin(topology.head, np.r_[topology.tail, topology.zone_node])]
