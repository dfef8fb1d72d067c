"""Copy routes out of the shortest-path trees and into the path pool."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from freightsweep.engine.jit import inlined, kernel
from freightsweep.engine.lanes import LANES
from freightsweep.engine.pool import PathPool, Step, Steps, compacted, next_step
from freightsweep.engine.problem import Indices
from freightsweep.engine.routing import Router, Routes
from freightsweep.engine.trees import Forest
from freightsweep.engine.wiring import Terminals, Trips, end_nodes
from freightsweep.vocabulary import INTERMODAL, RAIL, ROAD, TRAIN, TRUCK

LEGS = {TRUCK: (ROAD,), TRAIN: (RAIL,), INTERMODAL: (ROAD, RAIL, ROAD)}


class Trail(NamedTuple):
    """The steps already made from one forest, so that the next path can share them."""

    forest: Forest
    key: NDArray[np.int64]  # (V,) which tree, entered from which step, last came to the vertex
    step: Indices  # (V,)
    pending: Indices  # (V,) a stack of edges


def trace(
    pool: PathPool, router: Router, routes: Routes, pairs: Indices
) -> tuple[PathPool, Indices]:
    """The last step of each pair's route, and the pool, which is a new one if it had to grow."""
    wiring, trips = router.wiring, router.wiring.trips
    ends, first = np.empty(len(pairs), np.uint32), np.searchsorted(pairs, trips.first)
    longest = 3 * len(wiring.topology.through) + 2
    for demand_class, modes in LEGS.items():
        done, last = first[demand_class : demand_class + 2]
        arc = demand_class * len(wiring.topology.tail)
        while done < last:
            if len(pool.steps.arc) - pool.steps.used[0] < longest:
                pool = _with_room(pool, ends[:done], longest)
            trails = tuple(_trail(router.forests[demand_class, mode]) for mode in modes)
            todo = pool.steps, trips, pairs[done:last], ends[done:last], arc, longest
            if demand_class == INTERMODAL:
                done += _trace_intermodal(*todo, trails, wiring.terminals, routes)
            else:
                done += _trace_direct(*todo, trails[0])
    return pool, ends


def _with_room(pool: PathPool, ends: Indices, spare: int) -> PathPool:
    """Compact the pool, keeping and renumbering the `ends` that are not yet among its paths."""
    both = compacted(pool._replace(last_step=np.concatenate([pool.last_step, ends])), spare)
    known, ends[:] = np.split(both.last_step, [len(pool.flow)])
    return both._replace(last_step=known)


def _trail(forest: Forest) -> Trail:
    size = len(forest.tree)
    return Trail(forest, np.full(size, -1), np.empty(size, np.uint32), np.empty(size, np.uint32))


@inlined
def _follow(
    steps: Steps, trail: Trail, start: Step, from_node: int, to_node: int, arc: int
) -> Step:
    """Continue the path that ends in step `start` along a tree; return its new last step."""
    graph = trail.forest.graph
    root, v = graph.vertex[from_node], graph.vertex[to_node]
    tree = trail.forest.tree[root]
    last_edge = trail.forest.edge[tree // LANES]
    key = np.int64(start) << 32 | np.int64(tree)
    trail.key[root], trail.step[root] = key, start
    depth = 0
    while trail.key[v] != key:
        trail.pending[depth] = last_edge[v, tree % LANES]
        v = graph.tail[trail.pending[depth]]
        depth += 1
    step = trail.step[v]
    for level in range(depth - 1, -1, -1):
        e = trail.pending[level]
        step = next_step(steps, step, arc + graph.link[e])
        trail.key[graph.head[e]], trail.step[graph.head[e]] = key, step
    return step


@kernel
def _trace_direct(
    steps: Steps, trips: Trips, pairs: Indices, ends: Indices, arc: int, longest: int, trail: Trail
) -> int:
    """Trace the pairs' routes while there is room; return how many are done."""
    for i, p in enumerate(pairs):
        if len(steps.arc) - steps.used[0] < longest:
            return i
        origin, destination = end_nodes(trips, p)
        ends[i] = _follow(steps, trail, trips.origin[p], origin, destination, arc)
    return len(pairs)


@kernel
def _trace_intermodal(
    steps: Steps,
    trips: Trips,
    pairs: Indices,
    ends: Indices,
    arc: int,
    longest: int,
    trails: tuple[Trail, ...],
    terminals: Terminals,
    routes: Routes,
) -> int:
    pickup, ride, delivery = trails
    for i, p in enumerate(pairs):
        if len(steps.arc) - steps.used[0] < longest:
            return i
        origin, destination = end_nodes(trips, p)
        a, b = routes.board[p], routes.leave[p]
        step = _follow(steps, pickup, trips.origin[p], origin, terminals.road_node[a], arc)
        step = next_step(steps, step, arc + terminals.board_link[a])
        step = _follow(steps, ride, step, terminals.rail_node[a], terminals.rail_node[b], arc)
        step = next_step(steps, step, arc + terminals.leave_link[b])
        ends[i] = _follow(steps, delivery, step, terminals.road_node[b], destination, arc)
    return len(pairs)
