"""Shortest costs between zones for each class, by `scipy.sparse.csgraph`."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from sweep.recheck.tables import Floats, Ints, Layout, Mask
from sweep.scenarios.edits import Withhold

_CELLS_AT_ONCE = 4_000_000  # of sources by nodes, to bound the memory
_ROUNDING = 1 + 1e-12  # a terminal just at the edge of the reach is within it


class InReach(NamedTuple):
    board: Mask  # (Z, T)
    leave: Mask  # (Z, T)


def shortest(
    layout: Layout, usable: Mask, cost: Floats | None, sources: Ints, targets: Ints
) -> Floats:
    """(sources, targets), infinite with no path. With no `cost`, 0 wherever there is a path."""
    # A node that may not be crossed hands its outgoing links to a twin, where its paths start.
    nodes = len(layout.through)
    start = np.where(layout.through, np.arange(nodes), nodes + np.cumsum(~layout.through) - 1)
    size = nodes + int((~layout.through).sum())
    tail, head, first, last = (
        start[layout.tail[usable]],
        layout.head[usable],
        start[sources],
        targets,
    )
    if cost is None:  # the nodes of a strong component reach the same places, so merge them
        graph = _graph(tail, head, np.ones(len(tail)), size)
        size, part = connected_components(graph, connection="strong")
        tail, head, first, last = part[tail], part[head], part[first], part[last]
    graph = _graph(tail, head, np.zeros(len(tail)) if cost is None else cost[usable], size)
    costs = np.empty((len(sources), len(targets)))
    step = max(1, _CELLS_AT_ONCE // size)
    for at in range(0, len(sources), step):
        costs[at : at + step] = dijkstra(graph, indices=first[at : at + step])[:, last]
    costs[sources[:, None] == targets] = 0
    return costs


def _graph(tail: Ints, head: Ints, cost: Floats, size: int) -> csr_array:
    """Built by hand, since SciPy would add up parallel links. It keeps explicit zeros as links."""
    order = np.lexsort((cost, head, tail))
    arc = tail[order].astype(np.int64) * size + head[order]
    cheapest = order[np.diff(arc, prepend=-1) != 0]
    starts = np.searchsorted(tail[cheapest], np.arange(size + 1))
    indices = head[cheapest].astype(np.int32), starts.astype(np.int32)
    return csr_array((cost[cheapest], *indices), shape=(size, size))


def _drayage(layout: Layout, usable: Mask, cost: Floats) -> tuple[Floats, Floats]:
    """(Z, T) twice: by road from each zone to each terminal, and back."""
    gates, zones, roads = layout.tail[layout.board], layout.zone_node, usable & layout.road
    backward = layout._replace(tail=layout.head, head=layout.tail)
    # A terminal that stands on a centroid serves that zone alone: others would have to cross it.
    barred = np.where(layout.through[gates] | (zones[:, None] == gates), 0, np.inf)
    return (
        shortest(backward, roads, cost, gates, zones).T + barred,
        shortest(layout, roads, cost, gates, zones).T + barred,
    )


def terminals_in_reach(
    layout: Layout, built: Mask, max_drayage: float, min_terminals: int
) -> InReach:
    times = layout.columns["free_flow_time"]
    unedited = _drayage(layout, layout.original, times)
    with_added = unedited if (built == layout.original).all() else _drayage(layout, built, times)
    masks = []
    for before, now in zip(unedited, with_added, strict=True):
        nearest = np.sort(before[:, layout.original[layout.board]], axis=1)[:, :min_terminals]
        reach = nearest.max(axis=1, where=np.isfinite(nearest), initial=max_drayage)
        masks.append(np.isfinite(now) & (now <= reach[:, None] * _ROUNDING))
    return InReach(*masks)


def intermodal_costs(
    layout: Layout, usable: Mask, cost: Floats, reach: InReach, withheld: Sequence[Withhold]
) -> Floats:
    """(Z, Z): by road, through a terminal, by rail to another rail node, through one, by road."""
    to_gate, from_gate = _drayage(layout, usable, cost)
    boarding = np.where(reach.board & usable[layout.board], to_gate + cost[layout.board], np.inf)
    leaving = np.where(reach.leave & usable[layout.leave], from_gate + cost[layout.leave], np.inf)
    yards = layout.head[layout.board]
    haul = shortest(layout, usable & layout.rail, cost, yards, yards)
    crossable = layout.through[yards]
    haul[(yards[:, None] == yards) | ~crossable[:, None] | ~crossable] = np.inf

    zones = np.arange(len(layout.zone_node))
    costs = np.empty((len(zones), len(zones)))
    for origins in _alike(zones, [rule.origins for rule in withheld]):
        for destinations in _alike(zones, [rule.destinations for rule in withheld]):
            kept = np.ones(len(yards), bool)
            for rule in withheld:
                if origins[0] in rule.origins and destinations[0] in rule.destinations:
                    kept &= ~np.isin(layout.board, rule.links)
            to_yard = _min_plus(boarding[origins][:, kept], haul[kept][:, kept])
            costs[np.ix_(origins, destinations)] = _min_plus(
                to_yard, leaving[destinations][:, kept].T
            )
    return costs


def _alike(zones: Ints, sets: list[Ints]) -> list[Ints]:
    """The zones, grouped by which of the sets they are in."""
    groups = [zones]
    for members in sets:
        split = (np.intersect1d, np.setdiff1d)
        groups = [part for group in groups for by in split if (part := by(group, members)).size]
    return groups


def _min_plus(left: Floats, right: Floats) -> Floats:
    least = np.full((left.shape[0], right.shape[1]), np.inf)
    for via in range(left.shape[1]):
        np.minimum(least, left[:, via, None] + right[via], out=least)
    return least
