"""Every pair's set of paths, in flat arrays.

A path is its last *step*: a link, and the step before. Paths that begin alike share their first
steps, and a step always comes after its parent, so one scan forwards prices all paths and one scan
backwards loads them:

    cost[step] = cost[parent] + c[link]            flow[parent] += flow[step]

Step z, for each of the Z zones, is the empty path from that zone. A step's `arc` is
`class * L + link`, an index into a flat (3, L) array.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from freightsweep.engine.jit import inlined, kernel
from freightsweep.engine.problem import Floats, Indices, Mask

Step = np.uint32


class Steps(NamedTuple):
    zones: int
    used: NDArray[np.int64]  # (1,) the other arrays have room beyond it
    parent: Indices
    arc: Indices
    child: Indices  # the newest step that follows this one, or 0
    sibling: Indices  # the next older step with the same parent, or 0
    scratch: Floats


class PathPool(NamedTuple):
    """K paths, ordered by pair."""

    steps: Steps
    pair: Indices  # (K,)
    last_step: Indices  # (K,)
    flow: Floats  # (K,) in the common unit


def empty_steps(zones: int, spare: int) -> Steps:
    room = zones + spare
    parent, arc, child, sibling = (np.empty(room, np.uint32) for _ in range(4))
    child[:zones] = 0
    return Steps(zones, np.array([zones]), parent, arc, child, sibling, np.empty(room))


def empty_pool(zones: int, spare: int) -> PathPool:
    no_paths = np.empty(0, np.uint32)
    return PathPool(empty_steps(zones, spare), no_paths, no_paths, np.empty(0))


@inlined
def _add_step(steps: Steps, parent: Step, arc: int) -> Step:
    step = np.uint32(steps.used[0])
    steps.used[0] += 1
    steps.parent[step], steps.arc[step] = parent, arc
    steps.child[step], steps.sibling[step] = 0, steps.child[parent]
    steps.child[parent] = step
    return step


@inlined
def next_step(steps: Steps, parent: Step, arc: int) -> Step:
    """The step along `arc` after `parent`, made if no path has taken it yet."""
    step = steps.child[parent]
    while step:
        if steps.arc[step] == arc:
            return step
        step = steps.sibling[step]
    return _add_step(steps, parent, arc)


def path_sums(pool: PathPool, link_values: Floats | Mask) -> Floats:
    """(K,): the sum along each path of (L,) values, or of (3, L) values by class."""
    arc_values = np.empty((3, link_values.shape[-1]))
    arc_values[:] = link_values
    return _sums(pool, arc_values.ravel())


def signatures(pool: PathPool, link_count: int) -> NDArray[np.uint64]:
    """(K,): sums of a random number for each arc, so the arcs that two paths share cancel."""
    return _sums(pool, _random_numbers(3 * link_count))


@lru_cache(maxsize=4)
def _random_numbers(count: int) -> NDArray[np.uint64]:
    return np.random.PCG64(0).random_raw(count)


def _sums(pool: PathPool, arc_values: np.ndarray) -> np.ndarray:
    so_far = pool.steps.scratch.view(arc_values.dtype)
    _sum_forwards(pool.steps, arc_values, so_far)
    return so_far.take(pool.last_step)


@kernel
def _sum_forwards(steps: Steps, arc_values: np.ndarray, so_far: np.ndarray) -> None:
    so_far[: steps.zones] = 0
    for step in range(np.uint32(steps.zones), np.uint32(steps.used[0])):
        so_far[step] = so_far[steps.parent[step]] + arc_values[steps.arc[step]]


def class_flows(pool: PathPool, link_count: int) -> Floats:
    """(3, L) in the common unit."""
    flows = np.zeros((3, link_count))
    _load_backwards(pool, flows.ravel())
    return flows


@kernel
def _load_backwards(pool: PathPool, arc_flow: Floats) -> None:
    steps, passing = pool.steps, pool.steps.scratch
    for index in range(steps.used[0]):
        passing[index] = 0.0
    for path in range(len(pool.flow)):
        passing[pool.last_step[path]] += pool.flow[path]
    for index in range(steps.used[0] - 1, steps.zones - 1, -1):
        step = np.uint32(index)
        passing[steps.parent[step]] += passing[step]
        arc_flow[steps.arc[step]] += passing[step]


def compacted(pool: PathPool, spare: int = 0) -> PathPool:
    """A copy without the steps that no path needs, with room to double and `spare` more."""
    needed = np.zeros(pool.steps.used[0], bool)
    _mark_needed(pool, needed)
    steps = empty_steps(pool.steps.zones, 2 * int(np.count_nonzero(needed)) + spare)
    renumbered = np.empty(len(needed), np.uint32)
    _copy_needed(pool.steps, steps, needed, renumbered)
    return PathPool(steps, pool.pair, renumbered[pool.last_step], pool.flow.copy())


@kernel
def _mark_needed(pool: PathPool, needed: Mask) -> None:
    for step in pool.last_step:
        needed[step] = True
    for step in range(len(needed) - 1, pool.steps.zones - 1, -1):
        needed[pool.steps.parent[step]] |= needed[step]


@kernel
def _copy_needed(old: Steps, new: Steps, needed: Mask, renumbered: Indices) -> None:
    for step in range(len(needed)):
        if step < old.zones:
            renumbered[step] = step
        elif needed[step]:
            renumbered[step] = _add_step(new, renumbered[old.parent[step]], old.arc[step])


def selected(pool: PathPool, keep: Mask) -> PathPool:
    return PathPool(pool.steps, pool.pair[keep], pool.last_step[keep], pool.flow[keep])


def spelled_out(pool: PathPool, link_count: int) -> tuple[NDArray[np.int64], Indices]:
    """Each path's links, origin first: path `i` is `links[start[i]:start[i + 1]]`."""
    length = path_sums(pool, np.ones(link_count)).astype(np.int64)
    start = np.concatenate([[0], np.cumsum(length)])
    links = np.empty(start[-1], np.uint32)
    step, position = pool.last_step, start[1:]
    while (unfinished := step >= pool.steps.zones).any():
        step, position = step[unfinished], position[unfinished] - 1
        links[position] = pool.steps.arc[step] % link_count
        step = pool.steps.parent[step]
    return start, links
