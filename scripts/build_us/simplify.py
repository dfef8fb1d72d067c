"""Reduces a detailed graph to the corridors that matter between a set of places."""

import networkx as nx
import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra

from scripts.build_us.geography import Point, flatten, miles_between

MERGE_MILES = 30 / 1.609344
BEND_MILES = 25  # a bend that strays this far from the straight line keeps a node
DETOUR_PENALTY = 1.3  # on edges already kept, in the search for second routes
PARALLEL_RATIO = 1.3  # a line this much longer than its neighbour is no alternative to it


def simplify(
    graph: nx.Graph, places: list[Point], second_routes: bool
) -> tuple[nx.Graph, dict[Point, Point]]:
    """The corridor graph, and the node that stands for each place. Earlier places stay put.

    An edge that stands for two or more lines side by side has `parallel` set. Its `course` gives
    the points of the detailed graph that it follows.
    """
    junctions = contract_chains(used_part(graph, places, second_routes), set(places))
    centre = cluster(junctions, places)
    served = {centre[place] for place in places}
    merged = merge_clusters(junctions, centre)
    while stubs := [node for node in merged if merged.degree(node) < 2 and node not in served]:
        merged.remove_nodes_from(stubs)
    return contract_chains(merged, served), {place: centre[place] for place in places}


def used_part(graph: nx.Graph, places: list[Point], second_routes: bool) -> nx.Graph:
    """The named lines and the shortest routes between places, with their best detours if asked."""
    nodes = list(graph)
    ends = [nodes.index(place) for place in places]
    miles = nx.to_scipy_sparse_array(graph, weight="miles", format="lil")
    used: set[tuple[int, int]] = set()
    for _ in range(2 if second_routes else 1):
        penalised = miles.copy()
        for tail, head in used:
            penalised[tail, head] = DETOUR_PENALTY * miles[tail, head]
        for parent in dijkstra(penalised, indices=ends, return_predecessors=True)[1].tolist():
            seen = set()
            for node in ends:
                while parent[node] >= 0 and node not in seen:
                    seen.add(node)
                    used.add((parent[node], node))
                    node = parent[node]
    kept = {frozenset((nodes[tail], nodes[head])) for tail, head in used}
    return nx.Graph(
        (tail, head, edge | {"course": [tail, head]})
        for tail, head, edge in graph.edges(data=True)
        if "line" in edge or frozenset((tail, head)) in kept
    )


def contract_chains(graph: nx.Graph, keep: set[Point]) -> nx.Graph:
    """Replace each run of like edges by one, but for its sharp bends."""

    def is_inner(node: Point) -> bool:
        kinds = [{**edge, "miles": 0, "course": None} for edge in graph[node].values()]
        return node not in keep and len(kinds) == 2 and kinds[0] == kinds[1]

    inner = set(filter(is_inner, graph))
    result = graph.copy()
    for start in sorted(set(graph) - inner):
        for step in sorted(inner.intersection(graph[start])):
            chain = [start, step]
            while chain[-1] in inner:
                inner.remove(chain[-1])
                chain.append(next(node for node in graph[chain[-1]] if node != chain[-2]))
            if len(chain) > 2:
                straighten(result, chain)
    return result


def straighten(graph: nx.Graph, chain: list[Point]) -> None:
    plane = flatten(chain, chain[0])
    outline = set(shapely.LineString(plane).simplify(BEND_MILES).coords)
    for node, position in zip(chain[1:-1], plane[1:-1], strict=True):
        (tail, first), (head, second) = graph[node].items()
        # One node stays where the chain would otherwise double an edge.
        if tuple(position) not in outline and not graph.has_edge(tail, head):
            miles = first["miles"] + second["miles"]
            course = course_from(tail, first)[:-1] + course_from(node, second)
            graph.add_edge(tail, head, **first | {"miles": miles, "course": course})
            graph.remove_node(node)


def course_from(end: Point, edge: dict) -> list[Point]:
    return edge["course"] if edge["course"][0] == end else edge["course"][::-1]


def cluster(graph: nx.Graph, places: list[Point]) -> dict[Point, Point]:
    """Each node's centre: places claim the nodes around them first, then the busiest junctions."""
    nodes = sorted(graph, key=lambda node: (-graph.degree(node), node))
    centres: list[Point] = []
    for node in [*places, *nodes]:
        if not centres or miles_between(centres, node).min() > MERGE_MILES:
            centres.append(node)
    positions = np.array(centres)
    return {node: centres[miles_between(positions, node).argmin()] for node in nodes}


def merge_clusters(graph: nx.Graph, centre: dict[Point, Point]) -> nx.Graph:
    """Move edges' ends to their centres. An edge keeps its excess over the great circle."""
    between: dict[tuple[Point, ...], list[dict]] = {}
    for tail, head, edge in graph.edges(data=True):
        ends = tuple(sorted((centre[tail], centre[head])))
        if ends[0] != ends[1]:
            excess = max(edge["miles"] - miles_between(tail, head), 0)
            course = [centre[tail], *course_from(tail, edge), centre[head]]
            moved = edge | {"miles": float(miles_between(*ends) + excess), "course": course}
            between.setdefault(ends, []).append(moved)
    merged = nx.Graph()
    for ends, edges in sorted(between.items()):
        shortest = min(edge["miles"] for edge in edges)
        alike = [edge for edge in edges if edge["miles"] <= PARALLEL_RATIO * shortest]
        main = max(edges, key=lambda edge: (edge.get("tracks", 0), -edge["miles"]))
        merged.add_edge(*ends, **main | {"miles": shortest, "parallel": len(alike) > 1})
    return merged
