"""Problems built straight from arrays, and a SciPy opinion on their gap."""

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from freightsweep.engine import Pairs, Problem, Topology


def ints(values):
    return np.array(values, np.int32)


def road_problem(tail, head, trips, time, capacity, alpha=0.15, power=4.0):
    """Trucks alone; `trips` maps (origin, destination) to demand, and every node is a zone."""
    count, nodes = len(tail), max(*tail, *head) + 1
    origin, destination = zip(*sorted(trips), strict=True)
    return Problem(
        Topology(
            *map(ints, (tail, head, np.zeros(count), range(count))),
            np.ones(nodes, bool),
            *map(ints, (range(nodes), [], [])),
        ),
        *(np.ones(count) * values for values in (time, capacity, alpha, power, 0)),
        allowed=np.ones((3, count), bool),
        pairs=Pairs(*map(ints, (np.zeros(len(trips)), origin, destination))),
        demand=np.array([trips[pair] for pair in sorted(trips)], float),
    )


def grid_links(side):
    """The tails and heads of a street grid: every street one way, and then the other."""
    node = np.arange(side * side).reshape(side, side)
    one = np.r_[node[:-1].ravel(), node[:, :-1].ravel()]
    other = np.r_[node[1:].ravel(), node[:, 1:].ravel()]
    return np.r_[one, other], np.r_[other, one]


def grid_problem(seed, side=5, pairs=150, demand=10.0, **curve):
    """A two-way street grid with random times, capacities and trips."""
    random = np.random.default_rng(seed)
    tail, head = grid_links(side)
    ends = (tuple(random.choice(side * side, 2, replace=False)) for _ in range(pairs))
    trips = {pair: demand * random.lognormal() for pair in ends}
    time, capacity = random.uniform(1, 3, len(tail)), random.uniform(50, 150, len(tail))
    return road_problem(tail, head, trips, time, capacity, **curve)


def true_gap(problem, flow):
    """For a problem with no parallel links."""
    topology, pairs = problem.topology, problem.pairs
    time = problem.free_flow_time * (1 + problem.alpha * (flow / problem.capacity) ** problem.power)
    matrix = np.full((len(topology.through),) * 2, np.inf)
    matrix[topology.tail, topology.head] = time
    shortest = dijkstra(csgraph_from_dense(matrix, null_value=np.inf))
    return 1 - problem.demand @ shortest[pairs.origin, pairs.destination] / (flow @ time)
