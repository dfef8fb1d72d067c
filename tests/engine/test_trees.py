import numpy as np
import pytest

from freightsweep.engine.problem import Topology
from freightsweep.engine.trees import cost_table, grow, mode_graph, plant
from freightsweep.vocabulary import ROAD
from tests.engine.problems import ints


@pytest.mark.parametrize("seed", range(8))
def test_trees_agree_with_floyd_warshall(seed):
    """With parallel links, loops, zero and infinite costs, closed nodes and a part-filled batch."""
    random = np.random.default_rng(seed)
    nodes, count = 75, 260
    tail, head = ints(random.integers(nodes, size=(2, count)))
    cost = random.choice([0, 1, 2, np.inf, *random.random(6)], count)
    through, every = random.random(nodes) < 0.8, ints(range(nodes))
    topology = Topology(
        tail, head, ints([ROAD] * count), ints(range(count)), through, every, ints([]), ints([])
    )
    forest = plant(mode_graph(topology, ROAD, every, random.random(count)), every)
    grow(forest, random.random(count))  # what an earlier growth leaves must not matter
    grow(forest, cost)

    expected = np.where(np.eye(nodes), 0, np.inf)
    np.minimum.at(expected, (tail, head), cost)
    for via in np.flatnonzero(through):
        expected = np.minimum(expected, expected[:, [via]] + expected[[via]])
    np.testing.assert_allclose(cost_table(forest, every, every), expected, rtol=1e-12)
