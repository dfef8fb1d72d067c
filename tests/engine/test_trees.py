import numpy as np
import pytest

from freightsweep import engine
from freightsweep.engine.hierarchy import mode_graph
from freightsweep.engine.problem import Topology
from freightsweep.engine.trees import cost_table, grow, plant
from freightsweep.vocabulary import ROAD
from tests.engine.problems import grid_links, ints, road_problem

# From a hierarchy that is all core to one that has none.
ARC_WORKS = [0, 1, 10**6]


def roads(tail, head, through):
    count, none = len(tail), ints([])
    return Topology(*map(ints, (tail, head, [ROAD] * count, range(count))), through, *[none] * 3)


def floyd_warshall(topology, cost):
    best = np.where(np.eye(len(topology.through)), 0, np.inf)
    np.minimum.at(best, (topology.tail, topology.head), cost)
    for via in np.flatnonzero(topology.through):
        best = np.minimum(best, best[:, [via]] + best[[via]])
    return best


@pytest.mark.parametrize("arc_work", ARC_WORKS)
@pytest.mark.parametrize("count", [0, 60, 260, 3000])
@pytest.mark.parametrize("seed", range(4))
def test_trees_agree_with_floyd_warshall(monkeypatch, seed, count, arc_work):
    """With parallel links, loops, islands, zero and infinite costs, and closed nodes."""
    monkeypatch.setattr("freightsweep.engine.elimination.ARC_WORK", arc_work)
    monkeypatch.setattr("freightsweep.engine.trees.ARCS_PER_CALL", 500)
    random, nodes = np.random.default_rng(seed), 75
    topology = roads(*random.integers(nodes, size=(2, count)), random.random(nodes) < 0.8)
    cost = random.choice([0, 1, 2, np.inf, *random.random(6)], count)
    places = ints(random.integers(nodes, size=[5, 40, 100, 400][seed]))
    forest = plant(mode_graph(topology, ROAD, places), places)
    grow(forest, random.random(count))  # what an earlier growth leaves must not matter
    grow(forest, cost)
    expected = floyd_warshall(topology, cost)[np.ix_(places, places)]
    np.testing.assert_allclose(cost_table(forest, places, places), expected, rtol=1e-12)


@pytest.mark.parametrize("arc_work", ARC_WORKS)
@pytest.mark.parametrize("seed", range(6))
def test_routes_are_cheapest_and_have_no_loop_where_links_cost_nothing(monkeypatch, seed, arc_work):
    """Tenths round differently in different orders, and 1e-20 is lost in any sum."""
    monkeypatch.setattr("freightsweep.engine.elimination.ARC_WORK", arc_work)
    random = np.random.default_rng(seed)
    tail, head = grid_links(7)
    time = np.tile(random.choice([0, 0, 0, 1e-20, 0.1, 0.2, 0.3], len(tail) // 2), 2)
    trips = {(a, b): 1.0 for a in range(49) for b in range(49) if a != b and random.random() < 0.3}
    problem = road_problem(tail, head, trips, time, np.inf)
    problem.topology.through[random.integers(49, size=seed)] = False
    problem.allowed[:, random.integers(len(tail), size=10)] = False
    solution = engine.solve(problem)

    best = floyd_warshall(problem.topology, np.where(problem.allowed[0], time, np.inf))
    origin, destination = problem.pairs[1:]
    paths = solution.paths()
    assert paths.pair.tolist() == np.flatnonzero(best[origin, destination] < np.inf).tolist()
    for pair, links in zip(paths.pair, np.split(paths.links, paths.start[1:-1]), strict=True):
        nodes = [origin[pair], *head[links]]
        assert nodes == [*tail[links], destination[pair]]
        assert len(set(nodes)) == len(nodes)
        assert problem.allowed[0, links].all()
        assert problem.topology.through[nodes[1:-1]].all()
        assert time[links].sum() == pytest.approx(best[origin[pair], destination[pair]])


def test_a_graph_that_is_no_map_keeps_a_core_and_does_not_fill_in():
    """Taking every vertex out would make about 40 arcs for each link."""
    tail, head = np.random.default_rng(0).integers(4000, size=(2, 12_000))
    arcs = mode_graph(roads(tail, head, np.ones(4000, bool)), ROAD, ints(range(32))).arcs
    assert arcs.core > 0
    assert len(arcs.upper) < 3 * len(tail)


def test_an_elimination_that_runs_out_of_room_leaves_a_core(monkeypatch):
    monkeypatch.setattr("freightsweep.engine.elimination.MOST_FILL", 2)
    topology, places = roads(*grid_links(9), np.ones(81, bool)), ints(range(81))
    forest = plant(mode_graph(topology, ROAD, places), places)
    grow(forest, np.ones(len(topology.tail)))
    row, column = np.divmod(places, 9)
    assert 0 < forest.graph.arcs.core < 81
    blocks_apart = abs(row[:, None] - row) + abs(column[:, None] - column)
    np.testing.assert_array_equal(cost_table(forest, places, places), blocks_apart)
