"""The detailed road and rail graphs, mended. Nodes are points; edges have `miles`."""

from itertools import pairwise
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import shapely
from scgraph.geographs.north_america_rail import north_america_rail_geograph
from scgraph.geographs.us_freeway import us_freeway_geograph

from scripts.build_us.geography import Point, flatten, locate, miles_between, state_outlines

KM_PER_MILE = 1.609344
BORDER_MARGIN_DEGREES = 0.15  # wide enough to keep bridges and causeways
GAP_MILES = 2  # a dead end this near another road is a break in the data
JOIN_MILES = 12  # a town this near a line is on it
CIRCUITY = {"road": 1.08, "rail": 1.15}  # of an added line, over the great circle


def read_list(name: str) -> pd.DataFrame:
    """One of the model-labelled lists in the `data` folder."""
    return pd.read_csv(Path(__file__).parent / "data" / f"{name}.csv", dtype={"zone": str})


def detailed_graph(mode: str) -> nx.Graph:
    """The mode's connected graph. Edges of a named line also have `line`, and some `tracks`."""
    graph = domestic_graph(mode)
    if mode == "road":
        bridge_gaps(graph)
    added = read_list("added_lines")
    for row in added[added["mode"] == mode].itertuples():
        add_line(graph, row.line, row.places.split(";"), CIRCUITY[mode])
    if mode == "rail":
        for row in read_list("main_lines").itertuples():
            mark_main_line(graph, row.line, row.places.split(";"), row.tracks)
    return graph


def domestic_graph(mode: str) -> nx.Graph:
    """The largest connected part inside the contiguous states, without self-loops."""
    source = us_freeway_geograph if mode == "road" else north_america_rail_geograph
    points = [(lon, lat) for lat, lon in source.nodes]
    country = shapely.union_all(shapely.buffer([*state_outlines().values()], BORDER_MARGIN_DEGREES))
    inside = shapely.contains_xy(country, points)
    graph = nx.Graph()
    for tail, neighbours in enumerate(source.graph):
        for head, km in neighbours.items():
            if inside[tail] and inside[head] and points[tail] != points[head]:
                graph.add_edge(points[tail], points[head], miles=km / KM_PER_MILE)
    graph.remove_nodes_from(set(graph) - max(nx.connected_components(graph), key=len))
    return graph


def bridge_gaps(graph: nx.Graph) -> None:
    """Join dead ends to roads that are close by but a long drive away, as at Breezewood, PA."""
    nodes = list(graph)
    positions = np.array(nodes)
    for end in [node for node in nodes if graph.degree(node) == 1]:
        short_drive = nx.single_source_dijkstra_path_length(graph, end, 10 * GAP_MILES, "miles")
        miles = miles_between(positions, end)
        across = [i for i in np.flatnonzero(miles < GAP_MILES) if nodes[i] not in short_drive]
        if across:
            nearest = min(across, key=lambda i: miles[i])
            graph.add_edge(end, nodes[nearest], miles=float(miles[nearest]))


def attach(graph: nx.Graph, point: Point, within: float = np.inf) -> Point:
    """The node that serves a point: a near one, else a new one on the nearest edge.

    A point with no edge `within` that many miles stands for itself.
    """
    nodes = list(graph)
    miles = miles_between(nodes, point)
    if miles.min() <= JOIN_MILES:
        return nodes[miles.argmin()]
    edges = list(graph.edges)
    tails, heads = flatten(edges, point).transpose(1, 0, 2)
    span = heads - tails
    along = np.clip(-(tails * span).sum(axis=1) / (span**2).sum(axis=1), 0, 1)
    offset = np.hypot(*(tails + along[:, None] * span).T)
    best = offset.argmin()
    if offset[best] > within:
        return point
    tail, head = edges[best]
    return split_edge(graph, tail, head, float(along[best]))


def split_edge(graph: nx.Graph, tail: Point, head: Point, along: float) -> Point:
    if along in (0, 1):
        return head if along else tail
    lon, lat = (round(a + along * (b - a), 4) for a, b in zip(tail, head, strict=True))
    edge = graph.edges[tail, head]
    graph.remove_edge(tail, head)
    graph.add_edge(tail, (lon, lat), **edge | {"miles": along * edge["miles"]})
    graph.add_edge((lon, lat), head, **edge | {"miles": (1 - along) * edge["miles"]})
    return lon, lat


def add_line(graph: nx.Graph, line: str, places: list[str], circuity: float) -> None:
    """Lay a line that the source lacks, joining the graph at each town that is on it already."""
    stops = [attach(graph, point, JOIN_MILES) for point in map(locate, places)]
    for tail, head in pairwise(dict.fromkeys(stops)):
        miles = circuity * float(miles_between(tail, head))
        graph.add_edge(tail, head, miles=miles, line=line)


def mark_main_line(graph: nx.Graph, line: str, places: list[str], tracks: int) -> None:
    """Give the shortest route through the towns its name and tracks, unless it has more."""
    stops = [attach(graph, locate(place)) for place in places]
    for start, end in pairwise(stops):
        for tail, head in pairwise(nx.shortest_path(graph, start, end, "miles")):
            if tracks > graph.edges[tail, head].get("tracks", 0):
                graph.edges[tail, head].update(line=line, tracks=tracks)
