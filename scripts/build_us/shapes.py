"""The shape of each link, from the detailed graph that it was simplified from."""

from itertools import pairwise

import networkx as nx
import numpy as np
import shapely

from scripts.build_us.geography import Point
from scripts.build_us.network import Corridors
from scripts.build_us.simplify import MERGE_MILES, course_from

TOLERANCE_DEGREES = 0.005  # about a third of a mile
# Lines that were merged may not meet nearby. Beyond this drive, a straight piece joins them.
LONGEST_JOIN_MILES = 2.5 * MERGE_MILES


def link_shapes(lines: Corridors) -> dict[tuple[str, str], str]:
    """WKT by the ids of a link's nodes, in either order."""
    ids = nx.get_node_attributes(lines.graph, "node_id")
    shapes = {}
    for tail, head, edge in lines.graph.edges(data=True):
        points = without_loops(joined(lines.detailed, course_from(tail, edge)))
        line = shapely.LineString(points).simplify(TOLERANCE_DEGREES)
        shapes[ids[tail], ids[head]] = wkt(line)
        shapes[ids[head], ids[tail]] = wkt(line.reverse())
    return shapes


def joined(detailed: nx.Graph, course: list[Point]) -> list[Point]:
    """A course jumps where an end was moved to its junction. This follows the line there."""
    points = course[:1]
    for start, end in pairwise(course):
        if detailed.has_edge(start, end):
            points.append(end)
        elif start != end:
            miles, path = nx.bidirectional_dijkstra(detailed, start, end, "miles")
            points += path[1:] if miles <= LONGEST_JOIN_MILES else [end]
    return points


def without_loops(points: list[Point]) -> list[Point]:
    """Cut out each stretch that comes back to where it has been."""
    last = {point: at for at, point in enumerate(points)}
    kept, at = [], 0
    while at < len(points):
        kept.append(points[at])
        at = last[points[at]] + 1
    return kept


def wkt(line: shapely.LineString) -> str:
    points = (f"{lon:g} {lat:g}" for lon, lat in np.round(line.coords, 3))
    return f"LINESTRING ({', '.join(points)})"
