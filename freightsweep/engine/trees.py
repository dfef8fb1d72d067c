"""Shortest-path trees from many roots at once.

    cost[v] = min over links (u, v) of cost[u] + c[u, v]

Each node keeps its labels for a batch of roots side by side, so one vector instruction relaxes a
link for several roots, with no heap and no branch. Nodes whose labels fell are scanned in sweeps,
up and down the vertices' numbering, until none falls (Bellman-Ford, after Yen).
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import depth_first_order, dijkstra

from freightsweep.engine.jit import inlined, kernel
from freightsweep.engine.lanes import LANES, relax
from freightsweep.engine.problem import Floats, Indices, Ints, Mask, Topology


class Graph(NamedTuple):
    """The links of one mode by tail, between V vertices: its nodes, and the places asked for."""

    first: Indices  # (V + 1,) each vertex's first edge
    tail: Indices  # (E,)
    head: Indices  # (E,)
    link: Indices  # (E,)
    through: Mask  # (V,)
    vertex: Indices  # (N,) of each node that has one


class Forest(NamedTuple):
    graph: Graph
    roots: Indices  # (R,) vertices, ascending so that a batch holds neighbours
    tree: Indices  # (V,) each root's position in `roots`
    cost: Floats  # (batch, V, LANES); infinite where there is no path
    edge: Indices  # (batch, V, LANES) the last on the path


def mode_graph(topology: Topology, mode: int, places: Ints, typical_cost: Floats) -> Graph:
    """`typical_cost` only guides the numbering of the vertices, and so the speed."""
    link = np.flatnonzero(topology.mode == mode)
    tail, head = topology.tail[link], topology.head[link]
    size = len(topology.through)
    is_vertex = np.zeros(size, bool)
    is_vertex[tail] = is_vertex[head] = is_vertex[places] = True
    nodes = _sweep_order(tail, head, typical_cost[link], size) if len(link) else tail
    is_vertex[nodes] = False
    nodes = np.concatenate([nodes, np.flatnonzero(is_vertex)])
    vertex = np.zeros(size, np.uint32)
    vertex[nodes] = np.arange(len(nodes))
    link = link[np.argsort(vertex[tail], kind="stable")]
    tails, heads = vertex[topology.tail[link]], vertex[topology.head[link]]
    first = np.searchsorted(tails, np.arange(len(nodes) + 1)).astype(np.uint32)
    return Graph(first, tails, heads, link.astype(np.uint32), topology.through[nodes], vertex)


def _sweep_order(tail: Ints, head: Ints, cost: Floats, size: int) -> Ints:
    """Depth first through a shortest-path tree from the map's edge, leaving out any islands.

    Shortest paths then mostly run with the numbering or against it, and take few sweeps.
    """
    ends = np.concatenate([tail, head]), np.concatenate([head, tail])
    two_way = csr_array((np.tile(cost + 1e-9, 2), ends), shape=(size, size))
    from_hub = dijkstra(two_way, indices=np.bincount(tail).argmax())
    edge_of_map = np.where(from_hub < np.inf, from_hub, -1).argmax()
    _, parent = dijkstra(two_way, indices=edge_of_map, return_predecessors=True)
    child = np.flatnonzero(parent >= 0)
    tree = csr_array((np.ones(len(child)), (parent[child], child)), shape=(size, size))
    return depth_first_order(tree, edge_of_map, return_predecessors=False)


def plant(graph: Graph, root_nodes: Ints) -> Forest:
    """Room for a tree from each of the nodes."""
    roots = np.unique(graph.vertex[root_nodes])
    tree = np.zeros(len(graph.through), np.uint32)
    tree[roots] = np.arange(len(roots))
    shape = (-(-len(roots) // LANES), len(graph.through), LANES)
    return Forest(graph, roots, tree, _aligned(shape, np.float64), _aligned(shape, np.uint32))


def _aligned(shape: tuple[int, int, int], dtype: type[np.generic]) -> np.ndarray:
    """An empty array that starts on a cache line, so that no vector straddles two."""
    size = shape[0] * shape[1] * shape[2] * np.dtype(dtype).itemsize
    memory = np.empty(size + 64, np.uint8)
    skip = -memory.ctypes.data % 64
    return memory[skip : skip + size].view(dtype).reshape(shape)


def grow(forest: Forest, link_cost: Floats) -> None:
    """Make every tree a shortest one. Links of infinite cost are not used."""
    _grow(forest, link_cost[forest.graph.link], np.zeros(len(forest.tree), bool))


@kernel
def _grow(forest: Forest, edge_cost: Floats, fell: Mask) -> None:
    graph = forest.graph
    for batch in range(len(forest.cost)):
        cost, edge = forest.cost[batch], forest.edge[batch]
        for v in range(len(cost)):
            for lane in range(LANES):
                cost[v, lane] = np.inf
        # A root's own links are followed here, for its lane alone: it may be closed to the others.
        for lane, root in enumerate(forest.roots[batch * LANES : (batch + 1) * LANES]):
            cost[root, lane] = 0.0
            for e in range(graph.first[root], graph.first[root + 1]):
                v = graph.head[e]
                if edge_cost[e] < cost[v, lane]:
                    cost[v, lane], edge[v, lane] = edge_cost[e], e
                    fell[v] = graph.through[v]
        upwards = True
        while _sweep(graph, edge_cost, cost, edge, fell, upwards):
            upwards = not upwards


@inlined
def _sweep(
    graph: Graph, edge_cost: Floats, cost: Floats, edge: Indices, fell: Mask, upwards: bool
) -> bool:
    """Scan every vertex whose labels fell since its last scan; false if there was none."""
    scanned = False
    for position in range(len(fell)):
        u = np.uint32(position if upwards else len(fell) - 1 - position)
        if not fell[u]:
            continue
        fell[u], scanned = False, True
        for e in range(graph.first[u], graph.first[u + np.uint32(1)]):
            v = graph.head[e]
            fell[v] |= relax(cost, edge, u, v, edge_cost[e], e) & graph.through[v]
    return scanned


@inlined
def tree_cost(forest: Forest, from_node: int, to_node: int) -> float:
    tree = forest.tree[forest.graph.vertex[from_node]]
    return forest.cost[tree // LANES, forest.graph.vertex[to_node], tree % LANES]


def cost_table(forest: Forest, from_nodes: Ints, to_nodes: Ints) -> Floats:
    tree = forest.tree[forest.graph.vertex[from_nodes]][:, None]
    return forest.cost[tree // LANES, forest.graph.vertex[to_nodes], tree % LANES]
