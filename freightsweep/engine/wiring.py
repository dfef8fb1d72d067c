"""The parts of a problem that no scenario changes, arranged for the kernels."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from freightsweep.engine.jit import inlined
from freightsweep.engine.problem import Floats, Indices, Ints, Pairs, Topology
from freightsweep.engine.trees import Graph, mode_graph
from freightsweep.vocabulary import INTERMODAL, RAIL, ROAD, TRAIN, TRUCK


class Trips(NamedTuple):
    """`Pairs`, as kernels read them."""

    first: Indices  # (4,) each class's first pair
    origin: Indices  # (P,) zone
    destination: Indices  # (P,) zone
    zone_node: Indices  # (Z,)


@inlined
def end_nodes(trips: Trips, p: int) -> tuple[int, int]:
    return trips.zone_node[trips.origin[p]], trips.zone_node[trips.destination[p]]


class Terminals(NamedTuple):
    road_node: Indices  # (T,)
    rail_node: Indices
    board_link: Indices
    leave_link: Indices


@dataclass(frozen=True, eq=False)
class Wiring:
    """What all the scenarios of a study share, and so a warm start keeps."""

    topology: Topology
    pairs: Pairs
    trips: Trips
    terminals: Terminals
    graphs: tuple[Graph, Graph]  # road, rail
    roots: dict[tuple[int, int], Ints]  # by class and mode: the nodes whose trees it needs


def wire(topology: Topology, pairs: Pairs, typical_cost: Floats) -> Wiring:
    def indices(*arrays: Ints) -> list[Indices]:
        return [array.astype(np.uint32) for array in arrays]

    first = np.searchsorted(pairs.demand_class, np.arange(4, dtype=np.int32)).astype(np.uint32)
    trips = Trips(first, *indices(pairs.origin, pairs.destination, topology.zone_node))
    gates, yards = topology.tail[topology.board_link], topology.head[topology.board_link]
    terminals = Terminals(*indices(gates, yards, topology.board_link, topology.leave_link))
    origins = [
        topology.zone_node[np.flatnonzero(np.bincount(pairs.origin[first[c] : first[c + 1]]))]
        for c in range(3)
    ]
    rooted = slice(None if len(origins[INTERMODAL]) else 0)  # no containers, no trees at terminals
    roots = {
        (TRUCK, ROAD): origins[TRUCK],
        (TRAIN, RAIL): origins[TRAIN],
        (INTERMODAL, ROAD): np.concatenate([origins[INTERMODAL], gates[rooted]]),
        (INTERMODAL, RAIL): yards[rooted],
    }
    road = mode_graph(topology, ROAD, np.concatenate([topology.zone_node, gates]), typical_cost)
    rail = mode_graph(topology, RAIL, np.concatenate([topology.zone_node, yards]), typical_cost)
    return Wiring(topology, pairs, trips, terminals, (road, rail), roots)
