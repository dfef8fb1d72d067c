"""Equilibria worked out on paper. `solve` also puts each through the recheck."""

from pytest import approx  # noqa: PT013

from tests.model.cases import solve, write_tables

# A and B are 3 hours apart by road. Terminal t1 is 0.5 hours from A, t2 is midway and t3 is at B.
CORRIDOR = """
    a,A,g1,road,yes,20,0.5,  h1,g1,g2,road,yes,40,1,
    h2,g2,g3,road,yes,60,1.5,  b,g3,B,road,yes,0,0,
    t1,g1,y1,terminal,yes,0,1,  t2,g2,y2,terminal,yes,0,1,  t3,g3,y3,terminal,yes,0,1,
    r1,y1,y2,rail,yes,80,2,  r2,y2,y3,rail,yes,160,4,
"""


def corridor(folder, demand="A,B,0,0,110", **model):
    study = write_tables(folder, CORRIDOR, demand, rail="y1 y2 y3")
    return study | {"model": {"max_drayage": 0, "min_terminals": 1} | model}


def with_edits(study, *edits):
    return study | {"grid": {"case": {"edited": list(edits)}}}


def test_parallel_links_share_demand_at_one_time(tmp_path):
    links = "fast,A,B,road,no,500,10,100,1,1  slow,A,B,road,no,900,20,200,1,1"
    solved = solve(write_tables(tmp_path, links, "A,B,300,0,0", link_columns=",alpha,beta"))
    assert solved.flow == approx({"fast": 200, "slow": 100})
    assert solved.time == approx({"fast": 30, "slow": 30})
    assert solved.solution.objective == approx(200 * 20 + 100 * 25)


def test_opposing_trains_share_one_track(tmp_path):
    solved = solve(write_tables(tmp_path, "r,A,B,rail,yes,40,1,20", "A,B,0,12,0 B,A,0,8,0"))
    assert solved.flow == approx({"r": 12, "r:r": 8})
    assert solved.load == approx({"r": 20, "r:r": 20})
    assert solved.time == approx({"r": 2, "r:r": 2})


def test_opposing_trucks_do_not_share_a_road(tmp_path):
    solved = solve(write_tables(tmp_path, "h,A,B,road,yes,50,1,20", "A,B,20,0,0 B,A,40,0,0"))
    assert solved.time == approx({"h": 1.15, "h:r": 1 + 0.15 * 16})


def test_a_cheaper_route_through_a_centroid_is_not_taken(tmp_path):
    links = "ac,A,C,road,no,50,1,  cb,C,B,road,no,50,1,  ab,A,B,road,no,250,5,"
    study = write_tables(tmp_path, links, "A,B,10,0,0 A,C,1,0,0", centroids="A B C")
    assert solve(study).flow == approx({"ac": 1, "cb": 0, "ab": 10})
    assert solve(study | {"cross_centroids": True}).flow == approx({"ac": 11, "cb": 10, "ab": 0})


def test_an_intermodal_path_can_use_one_road_link_twice(tmp_path):
    # Both road legs must cross `neck`, so 50 containers put 2 * 2 * 50 trucks on it.
    links = """
        a,A,p,road,no,0,0,  neck,p,q,road,no,50,1,200  in,q,g1,road,no,0,0,
        t1,g1,y1,terminal,yes,0,1,  r,y1,y2,rail,no,120,3,  t2,g2,y2,terminal,yes,0,1,
        out,g2,p,road,no,0,0,  b,q,B,road,no,0,0,
    """
    solved = solve(write_tables(tmp_path, links, "A,B,0,0,50", rail="y1 y2"))
    assert solved.flow["neck"] == approx(200)
    assert solved.flow["r"] == approx(50 / 110)
    assert solved.solution.pair_cost == approx([2 * 1.15 + 1 + 3 + 1])


def test_a_closure_strands_demand_and_leaves_the_rest(tmp_path):
    links = "ab,A,B,road,yes,50,1,  ac,A,C,road,yes,100,2,"
    study = write_tables(tmp_path, links, "A,B,30,0,0 A,C,5,0,0", centroids="A B C")
    solved = solve(with_edits(study, {"close": {"link_id": "ab"}}))
    assert solved.unserved == [30, 0, 0]
    assert solved.flow == approx({"ab": 0, "ab:r": 0, "ac": 5, "ac:r": 0})
    assert solved.solution.total_time == approx([10, 0, 0])


def test_nodes_007_and_7_are_distinct(tmp_path):
    links = "a,A,007,road,no,50,1,  bond,007,7,road,no,100,2,  b,7,B,road,no,50,1,"
    assert solve(write_tables(tmp_path, links, "A,B,10,0,0")).solution.pair_cost == approx([4])


def test_zero_demand_is_an_equilibrium_at_free_flow(tmp_path):
    scaled = write_tables(tmp_path / "a", "h,A,B,road,no,50,1,9", "A,B,5,0,0")
    empty = write_tables(tmp_path / "b", "h,A,B,road,no,50,1,9", "A,B,0,0,0")
    for study in (scaled | {"model": {"demand_scale": 0}}, empty):
        solved = solve(study)
        assert (solved.flow, solved.time, solved.solution.gap) == ({"h": 0}, {"h": 1}, 0)


def test_a_container_loads_each_mode_in_that_modes_unit(tmp_path):
    flow = solve(corridor(tmp_path, trucks_per_container=1.5, containers_per_train=55)).flow
    assert [flow[link] for link in ("a", "t1", "r1", "t3:r", "b")] == approx(
        [165, 110, 2, 110, 165]
    )


def test_reach_decides_how_far_a_container_goes_by_road(tmp_path):
    assert solve(corridor(tmp_path)).solution.pair_cost == approx([0.5 + 1 + 6 + 1])
    # With t2 in reach of both zones, the cheapest path rides the short line and leaves at t2.
    for wider in ({"min_terminals": 2}, {"max_drayage": 1.5}):
        assert solve(corridor(tmp_path, **wider)).solution.pair_cost == approx([0.5 + 4 + 1.5])


def test_closing_a_terminal_does_not_widen_the_reach(tmp_path):
    solved = solve(with_edits(corridor(tmp_path), {"close": {"link_id": "t1"}}))
    assert solved.unserved == [0, 0, 110]


def test_a_slower_road_does_not_narrow_the_reach(tmp_path):
    solved = solve(with_edits(corridor(tmp_path), {"set": {"link_id": "a"}, "free_flow_time": 9}))
    assert solved.solution.pair_cost == approx([9 + 1 + 6 + 1])


def test_an_added_road_brings_a_terminal_within_reach(tmp_path):
    road = {"link_id": "n", "from_node": "A", "to_node": "g2", "mode": "road"}
    edit = {"add": road | {"length": 20, "free_flow_time": 0.4}}
    solved = solve(with_edits(corridor(tmp_path), edit))
    assert solved.solution.pair_cost == approx([0.4 + 1 + 4 + 1])


def test_a_terminal_withheld_from_one_origin_serves_the_others(tmp_path):
    study = corridor(tmp_path, "A,B,0,0,110 B,A,0,0,30")
    solved = solve(with_edits(study, {"close": {"link_id": "t1"}, "origins": ["A"]}))
    assert solved.unserved == [0, 0, 110]
    assert solved.flow["t1:r"] == approx(30)


def test_a_truck_ban_lets_containers_through(tmp_path):
    study = corridor(tmp_path, "A,B,7,0,110")
    solved = solve(with_edits(study, {"close": {"link_id": "a"}, "classes": ["truck"]}))
    assert solved.unserved == [7, 0, 0]
    assert solved.flow["a"] == approx(220)


def test_a_toll_moves_trucks_by_its_weight(tmp_path):
    # 10 + x / 10 + 0.5 * 12 = 20 + (300 - x) / 10
    links = "fast,A,B,road,no,500,10,100,1,1  slow,A,B,road,no,900,20,200,1,1"
    study = write_tables(tmp_path, links, "A,B,300,0,0", link_columns=",alpha,beta")
    study["model"] = {"toll_weight": 0.5}
    solved = solve(with_edits(study, {"set": {"link_id": "fast"}, "toll": 12}))
    assert solved.flow == approx({"fast": 170, "slow": 130})
    assert solved.solution.total_time[0] == approx(170 * 27 + 130 * 33)
    assert solved.solution.total_cost[0] == approx(300 * 33)
