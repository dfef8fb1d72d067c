"""The clock and the yardstick that every solver figure is measured with."""

import time
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from freightsweep import engine
from freightsweep.recheck import Rechecker
from freightsweep.scenarios import Plan, ProblemBuilder, make_plan

Result = TypeVar("Result")


class Measured(NamedTuple):
    solution: engine.Solution
    seconds: float
    passes: float
    rechecked_gap: float


def timed(work: Callable[[], Result]) -> tuple[Result, float]:
    """In the CPU seconds of the whole process, so that a second thread would gain nothing."""
    began = time.process_time()
    result = work()
    return result, time.process_time() - began


def measure(plan: Plan, settings: engine.Settings, repeats: int = 5) -> Measured:
    """A study of one scenario, from its tables as read; the best of runs that alternate."""

    def set_up_and_solve() -> tuple[engine.Problem, engine.Solution]:
        problem = ProblemBuilder(make_plan(plan.study, plan.table_network, plan.demand)).problem(
            plan.scenario(())
        )
        return problem, engine.solve(problem, settings)

    engine.load_kernels()
    solves, passes = [], []
    for _ in range(repeats):
        (problem, solution), seconds = timed(set_up_and_solve)
        solves.append(seconds)
        passes.append(dijkstra_pass(problem, solution))
    gap = Rechecker(plan).recheck(plan.scenario(()), solution.class_flow).gap
    return Measured(solution, min(solves), min(solves) / min(passes), gap)


def dijkstra_pass(problem: engine.Problem, solution: engine.Solution) -> float:
    """Seconds for SciPy's trees from every zone, over all links, on the equilibrium costs."""
    topology, nodes = problem.topology, len(problem.topology.through)
    cost = np.maximum(solution.travel_time + problem.fixed_cost, 1e-12)
    graph = csr_array((cost, (topology.tail, topology.head)), shape=(nodes, nodes))
    return timed(lambda: dijkstra(graph, indices=topology.zone_node, return_predecessors=True))[1]
