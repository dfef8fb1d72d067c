"""The worth of capacity on every segment, rerouting included, from one equilibrium.

In the common unit, let x be the segments' loads, H the slopes of their costs, and y their users,
each weighted by its class's value, so that the measure is J = y . cost. Each column of D is the
difference between two used paths of one pair. When a capacity changes, flow moves along the columns
of D until those paths cost the same again, which gives

    dJ/dcapacity = (y - D z) * dcost/dcapacity,   where z minimises |sqrt(H) (D z - y)|.

As dcost/dcapacity = -H x / capacity, only the residual of that fit is needed. It is unique though z
is not, and it is the same for two splits of a load between classes, which differ by columns of D.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import lsqr

from freightsweep.engine.problem import Floats, Problem
from freightsweep.engine.solution import Paths, Solution

NUDGE = 1e-6
TOLERANCE = 1e-9
MOST_ITERATIONS = 20_000


def nudged(problem: Problem) -> Problem:
    """The problem with every capacity changed a little, and differently.

    Two routes can tie by symmetry with no pair using both: the trucks on one, say, and as many
    containers on the other. D would then miss a way to reroute. After a nudge some pair must split.
    """
    segment = problem.topology.segment
    factors = 1 + NUDGE * np.random.default_rng(0).uniform(-1, 1, len(segment))
    return replace(problem, capacity=problem.capacity * factors[segment])


def capacity_values(problem: Problem, solution: Solution, values: Floats) -> tuple[Floats, bool]:
    """(L,) the fall in J for one more unit of capacity on each link's segment, in the link's unit.

    `values` is (3,): the worth of an hour of a truck, a train and a container. The second result
    is false if the fit ran out of iterations.
    """
    segment, link_unit = problem.topology.segment, problem.unit[problem.topology.mode]
    ratio = solution.load / problem.capacity
    x = solution.load * link_unit
    delay = problem.free_flow_time * problem.alpha * ratio**problem.power
    slope = np.divide(problem.power * delay, x, out=np.zeros(len(x)), where=x > 0)
    users = (values / problem.unit) @ solution.class_flow * link_unit

    root_slope = np.zeros(len(segment))  # by segment, as is all in the fit
    root_slope[segment] = np.sqrt(slope)
    target = root_slope * np.bincount(segment, users, len(segment))
    moves = _weighted_moves(solution.paths(), problem, root_slope)
    is_exact = True
    if moves.shape[1]:
        z, _, iterations = lsqr(moves, target, 0, TOLERANCE, TOLERANCE, 0, MOST_ITERATIONS)[:3]
        target, is_exact = target - moves @ z, iterations < MOST_ITERATIONS
    return (target * root_slope)[segment] * ratio * link_unit + 0.0, is_exact


def _weighted_moves(paths: Paths, problem: Problem, root_slope: Floats) -> sparse.csc_array:
    """sqrt(H) D, with each column once and of length 1, so that the fit converges quickly."""
    segments = problem.topology.segment[paths.links]
    shape = len(paths.pair), len(root_slope)
    crossings = sparse.csr_array(((root_slope > 0)[segments] * 1.0, segments, paths.start), shape)
    has_next = np.flatnonzero(paths.pair[1:] == paths.pair[:-1])
    moves = crossings[has_next + 1] - crossings[has_next]

    # Many pairs choose between the same two stretches. Sums of whole numbers this size are exact.
    keys = moves @ np.random.default_rng(0).integers(2**42, size=len(root_slope)).astype(float)
    distinct, first = np.unique(np.abs(keys), return_index=True)
    moves = moves[first[distinct > 0]] @ sparse.diags_array(root_slope)
    lengths = np.sqrt(moves.multiply(moves).sum(axis=1))
    return (sparse.diags_array(1 / np.maximum(lengths, np.finfo(float).tiny ** 0.5)) @ moves).T
