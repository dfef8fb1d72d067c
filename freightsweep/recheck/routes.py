"""Shortest costs between zones for each class, by `scipy.sparse.csgraph`."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from freightsweep.recheck.scenario_arrays import Floats, Ints, Mask, NetworkArrays
from freightsweep.scenarios.edits import Withhold

_CELLS_AT_ONCE = 4_000_000  # of sources by nodes, to bound the memory
_ROUNDING = 1 + 1e-12  # a terminal just at the edge of the reach is within it


class InReach(NamedTuple):
    board: Mask  # (Z, T)
    leave: Mask  # (Z, T)


def shortest(
    network: NetworkArrays, usable: Mask, cost: Floats | None, sources: Ints, targets: Ints
) -> Floats:
    """(sources, targets), infinite with no path. With no `cost`, 0 wherever there is a path."""
    # A node that may not be crossed hands its outgoing links to a twin, where its paths start.
    nodes = len(network.through)
    start = np.where(network.through, np.arange(nodes), nodes + np.cumsum(~network.through) - 1)
    size = nodes + int((~network.through).sum())
    tail, head, first, last = (
        start[network.tail[usable]],
        network.head[usable],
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


def _drayage(network: NetworkArrays, usable: Mask, cost: Floats) -> tuple[Floats, Floats]:
    """(Z, T) twice: by road from each zone to each terminal, and back."""
    gates, zones, roads = network.tail[network.board], network.zone_node, usable & network.road
    backward = network._replace(tail=network.head, head=network.tail)
    # A terminal that stands on a centroid serves that zone alone: others would have to cross it.
    barred = np.where(network.through[gates] | (zones[:, None] == gates), 0, np.inf)
    return (
        shortest(backward, roads, cost, gates, zones).T + barred,
        shortest(network, roads, cost, gates, zones).T + barred,
    )


def terminals_in_reach(
    network: NetworkArrays, built: Mask, max_drayage: float, min_terminals: int
) -> InReach:
    times = network.columns["free_flow_time"]
    unedited = _drayage(network, network.original, times)
    with_added = unedited if (built == network.original).all() else _drayage(network, built, times)
    masks = []
    for before, now in zip(unedited, with_added, strict=True):
        nearest = np.sort(before[:, network.original[network.board]], axis=1)[:, :min_terminals]
        reach = nearest.max(axis=1, where=np.isfinite(nearest), initial=max_drayage)
        masks.append(np.isfinite(now) & (now <= reach[:, None] * _ROUNDING))
    return InReach(*masks)


def intermodal_costs(
    network: NetworkArrays, usable: Mask, cost: Floats, reach: InReach, withheld: Sequence[Withhold]
) -> Floats:
    """(Z, Z): by road, through a terminal, by rail to another rail node, through one, by road."""
    to_gate, from_gate = _drayage(network, usable, cost)
    boarding = np.where(reach.board & usable[network.board], to_gate + cost[network.board], np.inf)
    leaving = np.where(reach.leave & usable[network.leave], from_gate + cost[network.leave], np.inf)
    yards = network.head[network.board]
    haul = shortest(network, usable & network.rail, cost, yards, yards)
    crossable = network.through[yards]
    haul[(yards[:, None] == yards) | ~crossable[:, None] | ~crossable] = np.inf

    zones = np.arange(len(network.zone_node))
    costs = np.empty((len(zones), len(zones)))
    for origins in _alike(zones, [rule.origins for rule in withheld]):
        for destinations in _alike(zones, [rule.destinations for rule in withheld]):
            kept = np.ones(len(yards), bool)
            for rule in withheld:
                if origins[0] in rule.origins and destinations[0] in rule.destinations:
                    kept &= ~np.isin(network.board, rule.links)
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
