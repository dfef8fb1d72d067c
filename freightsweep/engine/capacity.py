"""The worth of capacity on every segment, rerouting included, from one equilibrium.

In the common unit, let x be the segments' loads, H the slopes of their costs, and y their users,
each weighted by its class's value, so that the measure is J = y . cost. Each column of D is the
difference between two used paths of one pair. When a capacity changes, flow moves along the columns
of D until those paths cost the same again, which gives

    dJ/dcapacity = (y - D z) * dcost/dcapacity,   where z minimises |sqrt(H) (D z - y)|.

As dcost/dcapacity = -H x / capacity, only the residual of that fit is needed. It is unique though z
is not, and it is the same for two splits of a load between classes, which differ by columns of D.

A market between truck and container is one more column, with a row of its own for the curvature of
its preference cost. If J also counts an amount e for each unit of flow on a link, such as a harm or
a toll's refund, the fit's target gains the least t for which (sqrt(H) D)' t = D' e.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import lsqr

from freightsweep.engine.markets import Split
from freightsweep.engine.problem import Floats, Mask, Problem
from freightsweep.engine.solution import Solution
from freightsweep.vocabulary import ROAD

NUDGE = 1e-6
TOLERANCE = 1e-9
MOST_ITERATIONS = 20_000
# In log-odds, and as a share of the phantom flow: a market that is just on the verge of opening.
LEAN, VERGE = 1e-5, 1e-3


def nudged(problem: Problem) -> Problem:
    """The problem with every capacity changed a little, and differently.

    Two routes can tie by symmetry with no pair using both: the trucks on one, say, and as many
    containers on the other. D would then miss a way to reroute. After a nudge some pair must split.
    A market with only one mode is leant towards the other, so that it has a path by both.
    """
    segment = problem.topology.segment
    factors = 1 + NUDGE * np.random.default_rng(0).uniform(-1, 1, len(segment))
    if markets := problem.markets:
        lean = LEAN * (np.sign(markets.rail_phantom) - np.sign(markets.road_phantom))
        markets = markets._replace(constant=markets.constant + lean)
    return replace(problem, capacity=problem.capacity * factors[segment], markets=markets)


class Columns(NamedTuple):
    """Ways in which flow can move."""

    crossings: sparse.csr_array  # (J, S) D, transposed
    extra: Floats  # (J,) D' e
    curvature: Floats  # (J,) of the preference cost

    def only(self, chosen: np.ndarray) -> "Columns":
        return Columns(self.crossings[chosen], self.extra[chosen], self.curvature[chosen])


def capacity_values(
    problem: Problem, solution: Solution, values: Floats, extra: Floats | None = None
) -> tuple[Floats, bool]:
    """(L,) the fall in J for one more unit of capacity on each link's segment, in the link's unit.

    `values` is (3,): what a truck's, a train's and a container's cost weighs in J. `extra` is e, in
    the link's unit. The second result is false if a fit ran out of iterations.
    """
    segment, mode = problem.topology.segment, problem.topology.mode
    link_unit, ratio = problem.unit[mode], solution.load / problem.capacity
    x = solution.load * link_unit
    at_free_flow = problem.free_flow_time * np.take(problem.time_cost, mode)
    delay = at_free_flow * problem.alpha * ratio**problem.power
    slope = np.divide(problem.power * delay, x, out=np.zeros(len(x)), where=x > 0)
    users = (values / problem.unit) @ solution.class_flow * link_unit

    root_slope = np.zeros(len(segment))  # by segment, as is all in the fit
    root_slope[segment] = np.sqrt(slope)
    target = root_slope * np.bincount(segment, users, len(segment))
    extra = np.zeros(len(x)) if extra is None else extra / link_unit
    for_roads, for_the_rest = _ways_to_move(solution, problem, root_slope > 0, extra)
    residual, is_exact = _fit(for_roads, root_slope, target)
    residual = residual[segment]
    if for_the_rest is not for_roads:
        other, is_other_exact = _fit(for_the_rest, root_slope, target)
        residual, is_exact = (
            np.where(mode == ROAD, residual, other[segment]),
            is_exact & is_other_exact,
        )
    return residual * root_slope[segment] * ratio * link_unit + 0.0, is_exact


def _ways_to_move(
    solution: Solution, problem: Problem, rises: Mask, extra: Floats
) -> tuple[Columns, Columns]:
    """When a road gains capacity, and when a track or a terminal does.

    They differ in the base case, where a pair with one mode can shift only away from it. A better
    road then draws from pairs of containers alone, and better rail from pairs of trucks alone.
    """
    paths = solution.paths()
    segments, size = problem.topology.segment[paths.links], len(paths.pair)
    crossings = sparse.csr_array((rises[segments] * 1.0, segments, paths.start), (size, len(rises)))
    extras = np.bincount(np.repeat(np.arange(size), np.diff(paths.start)), extra[paths.links], size)

    def between(onto: np.ndarray, off: np.ndarray, gains: float, loses: float) -> Columns:
        change = gains * crossings[onto] - loses * crossings[off]
        return Columns(change, gains * extras[onto] - loses * extras[off], np.zeros(len(onto)))

    has_next = np.flatnonzero(paths.pair[1:] == paths.pair[:-1])
    routes = between(has_next + 1, has_next, 1, 1)
    # Many pairs choose between the same two stretches. Sums of whole numbers this size are exact.
    keys = routes.crossings @ np.random.default_rng(0).integers(2**42, size=len(rises)).astype(
        float
    )
    distinct, first = np.unique(np.abs(keys), return_index=True)
    routes = routes.only(first[distinct > 0])
    if problem.markets is None:
        return routes, routes

    split = Split(problem, problem.markets)
    amounts = split.amounts(solution.demand * problem.unit[problem.pairs.demand_class])
    has_both = ((amounts > 0) & ~solution.unserved[split.pairs]).all(axis=0)
    amounts, phantom = amounts[:, has_both], split.phantom[:, has_both]
    by_rail, by_road = np.searchsorted(paths.pair, split.pairs[:, has_both])
    shifts = between(by_rail, by_road, *split.size.ravel())._replace(
        curvature=(1 / (amounts + phantom)).sum(axis=0) / problem.markets.theta[has_both]
    )

    def without(on_the_verge: Mask) -> Columns:
        both = routes, shifts.only(~on_the_verge)
        stacked = sparse.vstack([part.crossings for part in both], "csr")
        return Columns(stacked, *(np.concatenate([part[at] for part in both]) for at in (1, 2)))

    no_containers, no_trucks = amounts < VERGE * phantom
    for_roads = without(no_containers)
    return for_roads, without(no_trucks) if (no_containers | no_trucks).any() else for_roads


def _fit(columns: Columns, root_slope: Floats, target: Floats) -> tuple[Floats, bool]:
    """(S,) sqrt(H) (y - D z). Columns are given a length of 1, so that it converges quickly."""
    if not len(columns.extra):
        return target, True
    own = sparse.diags_array(np.sqrt(columns.curvature)).tocsc()[:, columns.curvature > 0]
    moves = sparse.hstack([columns.crossings @ sparse.diags_array(root_slope), own], "csr")
    lengths = np.maximum(np.sqrt(moves.multiply(moves).sum(axis=1)), np.finfo(float).tiny ** 0.5)
    moves, iterations = sparse.diags_array(1 / lengths) @ moves, []

    def least_squares(matrix: sparse.sparray, values: Floats) -> Floats:
        found, _, count = lsqr(matrix, values, 0, TOLERANCE, TOLERANCE, 0, MOST_ITERATIONS)[:3]
        iterations.append(count)
        return found

    wanted = np.pad(target, (0, own.shape[1]))
    if columns.extra.any():
        wanted += least_squares(moves, columns.extra / lengths)
    fitted = moves.T @ least_squares(moves.T, wanted)
    return target - fitted[: len(target)], max(iterations) < MOST_ITERATIONS
