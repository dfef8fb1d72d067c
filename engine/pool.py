"""Every pair's set of paths, in flat arrays.

A path is its last *step*: a link, and the step before. Paths that begin alike share their first
steps, and a step always comes after its parent, so one scan forwards prices all paths and one scan
backwards loads them:

    cost[step] = cost[parent] + c[link]            flow[parent] += flow[step]

Step z, for each of the Z zones, is the empty path from that zone. A step's `arc` is
`class * L + link`, an index into a flat (3, L) array. Its `signature` is the sum of a random number
for each arc so far, so the links that two paths share cancel in the difference of their signatures.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.jit import inlined, kernel
from engine.problem import Floats, Indices, Mask

Signatures = NDArray[np.uint64]
Step = np.uint32


class Steps(NamedTuple):
    zones: int
    used: NDArray[np.int64]  # (1,) the other arrays have room beyond it
    parent: Indices
    arc: Indices
    child: Indices  # the newest step that follows this one, or 0
    sibling: Indices  # the next older step with the same parent, or 0
    signature: Signatures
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
    signature = np.empty(room, np.uint64)
    child[:zones] = signature[:zones] = 0
    return Steps(zones, np.array([zones]), parent, arc, child, sibling, signature, np.empty(room))


def empty_pool(zones: int, spare: int) -> PathPool:
    no_paths = np.empty(0, np.uint32)
    return PathPool(empty_steps(zones, spare), no_paths, no_paths, np.empty(0))


@inlined
def _scrambled(arc: int) -> np.uint64:
    """The SplitMix64 generator's output for this counter."""
    bits = np.uint64(arc + 1) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inlined
def _add_step(steps: Steps, parent: Step, arc: int) -> Step:
    step = np.uint32(steps.used[0])
    steps.used[0] += 1
    steps.parent[step], steps.arc[step] = parent, arc
    steps.child[step], steps.sibling[step] = 0, steps.child[parent]
    steps.child[parent] = step
    steps.signature[step] = steps.signature[parent] + _scrambled(arc)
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
    sums = np.empty(len(pool.flow))
    _sum_forwards(pool.steps, arc_values.ravel(), pool.last_step, sums)
    return sums


@kernel
def _sum_forwards(steps: Steps, arc_values: Floats, last_step: Indices, sums: Floats) -> None:
    so_far = steps.scratch
    so_far[: steps.zones] = 0.0
    for step in range(np.uint32(steps.zones), np.uint32(steps.used[0])):
        so_far[step] = so_far[steps.parent[step]] + arc_values[steps.arc[step]]
    for path in range(len(sums)):
        sums[path] = so_far[last_step[path]]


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
    used = int(pool.steps.used[0])
    steps, renumbered = empty_steps(pool.steps.zones, 2 * used + spare), np.empty(used, np.uint32)
    _copy_needed(pool, steps, np.zeros(used, bool), renumbered)
    return PathPool(steps, pool.pair, renumbered[pool.last_step], pool.flow.copy())


@kernel
def _copy_needed(pool: PathPool, new: Steps, needed: Mask, renumbered: Indices) -> None:
    old = pool.steps
    for step in pool.last_step:
        needed[step] = True
    for step in range(len(needed) - 1, old.zones - 1, -1):
        needed[old.parent[step]] |= needed[step]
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
