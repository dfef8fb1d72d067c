import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from freightsweep import engine
from freightsweep.engine import Settings
from tests.engine.problems import grid_problem, ints, road_problem, true_gap

TIGHT = Settings(gap=1e-12)


@pytest.mark.parametrize("algorithm", ["gradient-projection", "frank-wolfe"])
@pytest.mark.parametrize("iterations", [0, 1, 3])
def test_the_gap_is_that_of_the_flows_returned(algorithm, iterations):
    problem = grid_problem(seed=1)
    solution = engine.solve(problem, Settings(1e-12, iterations, algorithm))
    assert (solution.iterations, solution.converged) == (iterations, False)
    assert solution.gap == pytest.approx(true_gap(problem, solution.load), rel=1e-8)
    assert solution.history.class_gap.shape == (iterations + 1, 3)


def test_frank_wolfe_descends_to_the_same_objective():
    problem = grid_problem(seed=2)
    slow = engine.solve(problem, Settings(1e-3, 2000, "frank-wolfe"))
    best = engine.solve(problem, TIGHT)
    assert slow.converged
    assert (np.diff(slow.history.objective) < 0).all()
    # By convexity, the objective is above its optimum by at most the excess cost.
    assert 0 < slow.objective - best.objective <= slow.gap * slow.total_cost[0]


def test_the_papers_rule_stops_on_the_objective_and_still_reports_the_true_gap():
    problem = grid_problem(seed=2)
    solution = engine.solve(problem, Settings(1e-4, 500, "frank-wolfe", "objective-change"))
    objective = solution.history.objective
    change = -np.diff(objective) / objective[:-1]
    assert change[-1] <= 1e-4 < change[:-1].min()
    assert solution.gap == pytest.approx(true_gap(problem, solution.load))
    assert solution.gap > 1e-4


def test_paths_join_their_pairs_carry_their_demand_and_sum_to_the_link_flows():
    problem = grid_problem(seed=4)
    solution, topology = engine.solve(problem, TIGHT), problem.topology
    paths, flow = solution.paths(), np.zeros(len(topology.tail))
    for pair, amount, links in zip(
        *paths[:2], np.split(paths.links, paths.start[1:-1]), strict=True
    ):
        assert [problem.pairs.origin[pair], *topology.head[links]] == [
            *topology.tail[links],
            problem.pairs.destination[pair],
        ]
        flow[links] += amount
    np.testing.assert_allclose(np.bincount(paths.pair, paths.flow), problem.demand, rtol=1e-12)
    np.testing.assert_allclose(flow, solution.load, rtol=1e-12)
    np.testing.assert_allclose(solution.pair_mean(solution.travel_time), solution.pair_cost)


def test_pools_that_start_too_small_grow(monkeypatch):
    monkeypatch.setattr("freightsweep.engine.tracing._new_steps_guess", lambda *_: 0)
    monkeypatch.setattr("freightsweep.engine.tracing.SPARE_ROUTES", 0)
    monkeypatch.setattr("freightsweep.engine.tracing.BUNDLES_PER_CALL", 7)
    monkeypatch.setattr("freightsweep.engine.swaps._entries_guess", lambda _: 1)
    problem = grid_problem(seed=5, side=8, pairs=400)
    assert true_gap(problem, engine.solve(problem, Settings(gap=1e-10)).load) < 1.01e-10


def test_the_order_of_the_pairs_changes_no_load():
    problem = grid_problem(seed=7)
    order = np.random.default_rng(0).permutation(len(problem.demand))
    pairs = engine.Pairs(*(values[order] for values in problem.pairs))
    shuffled = replace(problem, pairs=pairs, demand=problem.demand[order])
    assert true_gap(problem, engine.solve(shuffled, TIGHT).load) < 1.01e-12


def test_a_long_chain_of_warm_starts_does_not_pile_up_steps():
    problem, solution = grid_problem(seed=8, side=8), None
    random = np.random.default_rng(0)
    for _ in range(30):
        time = random.uniform(1, 3, len(problem.alpha))
        solution = engine.solve(replace(problem, free_flow_time=time), start=solution)
    assert len(solution._basis.pool.steps.arc) < 2 * len(solution.paths().links)


def test_each_iteration_is_reported_with_its_gap():
    told = []
    solution = engine.solve(grid_problem(seed=1), on_iteration=lambda *news: told.append(news))
    assert told == list(enumerate(solution.history.class_gap.max(axis=1)))


def test_threads_sharing_one_start_get_the_same_bits_and_leave_it_alone():
    problem = grid_problem(seed=6)
    start = engine.solve(problem, TIGHT)
    before, heavier = start.paths(), replace(problem, demand=1.5 * problem.demand)
    with ThreadPoolExecutor(4) as pool:
        loads = list(pool.map(lambda _: engine.solve(heavier, TIGHT, start).load, range(8)))
    assert len({load.tobytes() for load in loads}) == 1
    assert all(map(np.array_equal, before, start.paths()))


def test_a_warm_start_sees_a_closure_made_in_place():
    problem = road_problem([0, 0], [1, 1], {(0, 1): 300}, [10, 20], [100, 200], 1, 1)
    start = engine.solve(problem)
    problem.allowed[:, 0] = False
    assert engine.solve(problem, start=start).load.tolist() == pytest.approx([0, 300])


def test_a_warm_start_from_another_network_is_refused():
    with pytest.raises(ValueError, match="topology and pairs"):
        engine.solve(grid_problem(seed=1), start=engine.solve(grid_problem(seed=2)))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"power": np.array([4, 0.5])}, r"power\[1\] must be 0, or at least 1"),
        ({"capacity": np.array([0.0, 1])}, r"capacity\[0\] must be positive"),
        ({"demand": np.array([np.nan])}, r"demand\[0\] must be finite"),
        ({"alpha": np.ones(3)}, r"alpha has shape \(3,\), expected \(2,\)"),
        ({"head": ints([1, 2])}, "head must hold 2 numbers from 0 to 1"),
        ({"segment": ints([0, 0])}, r"free_flow_time\[0\] must equal"),
    ],
)
def test_arrays_that_the_kernels_cannot_take_are_refused(change, message):
    problem = road_problem([0, 0], [1, 1], {(0, 1): 300}, [10, 20], 100)
    if change.keys() <= set(problem.topology._fields):
        change = {"topology": problem.topology._replace(**change)}
    with pytest.raises(ValueError, match=message):
        engine.solve(replace(problem, **change))


def test_nothing_is_compiled_after_the_kernels_are_loaded():
    def compiled():
        modules = [m for name, m in sys.modules.items() if name.startswith("freightsweep.engine.")]
        kernels = {f for m in modules for f in vars(m).values() if hasattr(f, "overloads")}
        return {(f.__name__, signature) for f in kernels for signature in f.overloads}

    engine.load_kernels()
    before, problem = compiled(), grid_problem(seed=3, demand=50, alpha=1, power=20)
    for array in (*problem.topology, *problem.pairs, problem.demand, problem.fixed_cost):
        array.flags.writeable = False
    solution = engine.solve(problem, TIGHT)
    engine.solve(problem, Settings(0, 2, "frank-wolfe"), solution).paths()
    assert before
    assert compiled() == before
