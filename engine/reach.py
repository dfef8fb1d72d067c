"""Which terminals a zone may use.

    reach = max(max_drayage, time to the zone's min_terminals-th nearest terminal)

on the unedited network, in free-flow road time: from the zone for boarding, to it for leaving.
Were the reach to follow closures, closing a terminal could unlock a longer, faster truck leg.
"""

import numpy as np

from engine.problem import ROAD, Floats, Mask, Reach, Topology
from engine.trees import cost_table, grow, mode_graph, plant

ROUNDING = 1e-12


def terminal_reach(
    topology: Topology,
    free_flow_time: Floats,
    original: Mask,
    built: Mask,
    max_drayage: float,
    min_terminals: int,
) -> Reach:
    """The reach is set on the `original` links, and terminals are measured on the `built` ones."""
    zones, gates = topology.zone_node, topology.tail[topology.board_link]
    if not len(gates):
        return Reach(*np.zeros((2, len(zones), 0), bool))
    places = np.concatenate([zones, gates])
    forest = plant(mode_graph(topology, ROAD, places, free_flow_time), places)

    def drayage(present: Mask) -> Floats:
        """(2, Z, T): to each terminal, and from it."""
        grow(forest, np.where(present, free_flow_time, np.inf))
        times = np.stack([cost_table(forest, zones, gates), cost_table(forest, gates, zones).T])
        return np.where(present[topology.board_link], times, np.inf)

    times = drayage(original)
    nearest = np.sort(times)[..., :min_terminals]
    farthest = nearest.max(axis=-1, where=np.isfinite(nearest), initial=0.0, keepdims=True)
    if (built != original).any():
        times = drayage(built)
    limit = np.maximum(farthest, max_drayage) * (1 + ROUNDING)
    return Reach(*(np.isfinite(times) & (times <= limit)))
