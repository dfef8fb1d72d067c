"""Seeded road-rail networks, with a study that has every kind of edit.

They hold what real tables do: parallel links, zero times, powers of 0, one-way links, tracks that
share a segment, terminals that share a yard, and zones that rail does not reach.
"""

import numpy as np

from tests.model.cases import write_tables

ZONES, ROAD_NODES, YARDS, TERMINALS = 6, 10, 6, 6


def generated_study(folder, seed):
    rng = np.random.default_rng(seed)
    study = write_tables(
        folder,
        " ".join(_links(rng)),
        " ".join(_demand(rng)),
        centroids=" ".join(f"z{n}" for n in range(ZONES)),
        rail=" ".join(f"y{n}" for n in range(YARDS)),
        link_columns=",beta,toll,segment,region",
    )
    return study | {
        "cross_centroids": seed % 4 == 3,
        "model": {"toll_weight": 0.05, "distance_weight": 0.002 * (seed % 2), "max_drayage": 1},
        "growth": {"base_year": 2020, "rate": {"truck": 0.01, "rail": 0.02, "intermodal": 0.03}},
        "grid": {"first": _options(rng), "second": _options(rng)},
    }


PARAMETERS = {
    "beta": [4, 0, 1, 7.5],
    "year": [2020, 2035],
    "demand_scale": [1, 0, 0.5],
    "road_capacity_share": [1, 0.6],
    "trucks_per_container": [2, 1.3],
    "containers_per_train": [110, 40],
    "max_drayage": [1, 0, 50],
    "min_terminals": [2, 0, 1, 9],
    "distance_weight": [0, 0.01],
    "toll_weight": [0.05, 0],
}


def _links(rng):
    def row(name, tail, head, mode, two_way, time, capacity, power="", segment=""):
        toll, region = rng.choice([0, 0, 5]), "east" if name[-1] in "13579" else "west"
        cells = name, tail, head, mode, two_way, 40 * time, time, capacity, power, toll, segment
        return ",".join(map(str, [*cells, region]))

    def time():
        return round(rng.uniform(0.3, 2), 2)

    roads = [(n, (n + 1) % ROAD_NODES) for n in range(ROAD_NODES)]
    roads += [(0, 1), *(rng.choice(ROAD_NODES, 2, replace=False) for _ in range(7))]
    for n, (tail, head) in enumerate(roads):
        two_way = n < ROAD_NODES or rng.random() < 0.5
        power = rng.choice(["", "", "", 0, 1, 2.5])
        hours = 0 if n == 12 else time()
        yield row(
            f"h{n}", f"n{tail}", f"n{head}", "road", two_way, hours, rng.integers(400, 1500), power
        )
    for n in range(YARDS):
        ends = f"y{n}", f"y{(n + 1) % YARDS}"
        yield row(f"r{n}", *ends, "rail", True, 2 * time(), rng.integers(15, 40))
    yield row("up", "y0", "y3", "rail", False, 3, 20)
    yield row("down", "y3", "y0", "rail", False, 3, 20)
    yield row("bridge0", "y1", "y4", "rail", True, 2, 18, segment="bridge")
    yield row("bridge1", "y2", "y4", "rail", False, 2, 18, segment="bridge")
    for n in range(TERMINALS):
        ends = [f"n{rng.integers(ROAD_NODES)}", f"y{n % (YARDS - 1)}"][:: rng.choice([1, -1])]
        yield row(f"t{n}", *ends, "terminal", True, time(), rng.choice(["", 300, 600]))
    for zone in range(ZONES):
        for n, node in enumerate(rng.choice(ROAD_NODES, 2, replace=False)):
            yield row(f"c{zone}{n}", f"z{zone}", f"n{node}", "road", True, n * time(), "")
        if zone:
            yield row(f"s{zone}", f"z{zone}", f"y{rng.integers(YARDS)}", "rail", True, 0.5, "")


def _demand(rng):
    for origin, destination in np.ndindex(ZONES, ZONES):
        amounts = rng.uniform(0, [300, 4, 80]).round(1) * (rng.random(3) < 0.8)
        yield ",".join(map(str, [f"z{origin}", f"z{destination}", *amounts]))


def _options(rng):
    road, track, terminal = (f"{kind}{rng.integers(6)}" for kind in "hrt")
    zones = [f"z{n}" for n in rng.choice(ZONES, 3, replace=False)]
    new = {"two_way": True, "length": 10, "free_flow_time": 0.25, "region": "east"}
    highway = new | {"link_id": "new_h", "from_node": "n0", "to_node": "n5", "mode": "road"}
    line = new | {"link_id": "new_r", "from_node": "y2", "to_node": "y5", "mode": "rail"}
    yard = new | {"link_id": "new_t", "from_node": "n3", "to_node": "y5", "mode": "terminal"}
    return {
        "none": [],
        "close_road": [{"close": {"link_id": road}}],
        "close_one_way": [{"close": {"link_id": [f"{track}:r", f"{road}:r", f"{terminal}:r"]}}],
        "close_terminal": [{"close": {"link_id": terminal}}],
        "close_region": [{"close": {"region": "east"}}],
        "ban_trucks": [{"close": {"mode": "road", "region": "west"}, "classes": ["truck"]}],
        "ban_containers": [{"close": {"link_id": [track, road]}, "classes": ["intermodal"]}],
        "withhold_from": [{"close": {"link_id": terminal}, "origins": zones}],
        "withhold_between": [
            {"close": {"mode": "terminal", "region": "east"}, "destinations": zones[:2]},
            {"close": {"link_id": ["t0", "t2"]}, "origins": zones[1:], "destinations": zones},
        ],
        "widen": [{"scale": {"link_id": [f"{track}:r", "bridge1", road]}, "capacity": 2}],
        "no_capacity": [{"scale": {"link_id": ["up", track]}, "capacity": 0}],
        "slow": [{"scale": {"mode": ["rail", "terminal"]}, "free_flow_time": 1.5}],
        "set": [{"set": {"link_id": [road, terminal]}, "free_flow_time": 0.1, "capacity": 250}],
        "toll": [{"set": {"link_id": [f"{track}:r", road, terminal]}, "toll": 30}],
        "add_road": [{"add": highway | {"capacity": 500}}],
        "add_rail_and_terminal": [
            {"add": line | {"capacity": 12}},
            {"add": yard},
            {"set": {"link_id": "new_t"}, "capacity": 200},
        ],
        "boom": [{"scale_demand": 1.8, "origins": zones, "classes": ["rail", "intermodal"]}],
        "bust": [{"scale_demand": 0, "destinations": zones[:1]}],
    }
