"""Miles between zones, which choose the truck range and the shipments long enough for rail."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from freightsweep.inputs.lengths import great_circle
from freightsweep.inputs.network import Network
from freightsweep.vocabulary import MILES_PER


def road_miles(network: Network, nodes: NDArray[np.intp]) -> NDArray[np.float64]:
    """(node, node): the shortest road distances that cross no centroid; NaN without a route."""
    node_ids = pd.Index(network.nodes["node_id"])
    roads = network.links[network.links["mode"] == "road"].dropna(subset="length")
    roads = roads.sort_values("length").drop_duplicates(["from_node", "to_node"])
    # Links leave a node that may not be crossed from a copy of it, which no link enters.
    count = len(node_ids)
    departure = np.arange(count) + np.where(network.nodes["through"], 0, count)
    tail = departure[node_ids.get_indexer(roads["from_node"])].astype(np.int32)
    head = node_ids.get_indexer(roads["to_node"]).astype(np.int32)
    lengths = roads["length"].to_numpy(float) * MILES_PER.get(network.length_unit, 1)
    graph = csr_array((lengths, (tail, head)), (2 * count, 2 * count))
    miles = np.empty((len(nodes), len(nodes)))
    for row, node in enumerate(nodes):
        miles[row] = dijkstra(graph, indices=departure[node])[nodes]
    # Rounding keeps links that add up to 500 miles from falling short of it.
    return np.where(np.isfinite(miles), miles.round(6), np.nan)


def great_circle_miles(network: Network, nodes: NDArray[np.intp]) -> NDArray[np.float64]:
    """(node, node); NaN where a node has no longitude and latitude."""
    degrees = network.nodes[["lon", "lat"]].to_numpy(float)[nodes]
    on_earth = (np.abs(degrees) <= (180, 90)).all(axis=1, keepdims=True)
    lon, lat = np.where(on_earth, degrees, np.nan).T
    return great_circle(lon[:, None], lat[:, None], lon, lat)
