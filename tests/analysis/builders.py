"""Datasets built by hand, and small networks whose equilibria can be worked out on paper."""

import numpy as np
import xarray as xr

CLASSES = ["truck", "rail", "intermodal"]
HEADER = "link_id,from_node,to_node,mode,two_way,length,free_flow_time,capacity,alpha,beta"


def dataset(axes, hours, **variables):
    """`hours` and `unserved` are the trucks'. A road, and a track whose two links share a load."""
    dims, shape = list(axes), tuple(map(len, axes.values()))

    def over_grid(name, default, *own):
        return np.broadcast_to(np.array(variables.get(name, default), float), (*shape, *own)).copy()

    def of_trucks(numbers):
        return [*dims, "demand_class"], np.broadcast_to(numbers, shape)[..., None] * [1.0, 0, 0]

    load = over_grid("load", 1, 3)
    return xr.Dataset(
        {
            "total_cost": of_trucks(hours),
            "demand": of_trucks(100),
            "unserved": of_trucks(over_grid("unserved", 0)),
            "load": ([*dims, "link"], load),
            "volume_capacity": ([*dims, "link"], load / [1000, 10, 10]),
            "travel_time": ([*dims, "link"], over_grid("travel_time", 1, 3)),
            "gap": (dims, over_grid("gap", 0)),
            "status": (dims, over_grid("status", 1).astype("int8")),
        },
        {
            **axes,
            "demand_class": CLASSES,
            "link": ["road", "track", "track:r"],
            "mode": ("link", ["road", "rail", "rail"]),
            "segment": ("link", [0, 1, 1]),
        },
        {"axes": dims},
    )


def network(folder, links, demand, placed=False, **study):
    """A study of these rows. Nodes named `r...` are road, `t...` rail, and the rest zones.

    Only `placed` nodes have coordinates, since lengths that do not fit them draw a warning.
    """
    rows = [row.split(",") for row in links.split()]
    names = sorted({node for row in rows for node in row[1:3]})
    kinds = {"r": "road", "t": "rail"}
    places = [f"{-90 + at},40" if placed else "," for at in range(len(names))]
    nodes = [f"{n},{kinds.get(n[0], 'centroid')},{at}" for n, at in zip(names, places, strict=True)]
    tables = {
        "nodes": ["node_id,kind,lon,lat", *nodes],
        "links": [HEADER, *links.split()],
        "demand": ["origin,destination,truck,rail,intermodal", *demand.split()],
    }
    folder.mkdir(exist_ok=True)
    for name, lines in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(lines))
    return {"network": str(folder), "solver": {"gap": 1e-12}, **study}


def corridor(folder, **study):
    """300 trucks share `fast` and `slow` as 200 and 100, in 30 hours. 20 trains take 2 hours."""
    links = """
        fast,A,B,road,no,500,10,100,1,1
        slow,A,B,road,no,900,20,200,1,1
        track,A,B,rail,yes,50,1,20,1,1
    """
    return network(folder, links, "A,B,300,12,0 B,A,0,8,0", placed=True, **study)


def road_and_rail(folder, seed, **study):
    """Four zones on a congested ring of roads and one of shared tracks, with four terminals."""
    random = np.random.default_rng(seed)

    def row(name, tail, head, mode, hours, capacity):
        hours, capacity = random.uniform(0.8, 1.25, 2) * (hours, capacity)
        return f"{name},{tail},{head},{mode},yes,{40 * hours},{hours},{capacity},,"

    links = [row(f"chord{i}", f"r{i}", f"r{i + 2}", "road", 1.8, 300) for i in range(2)]
    for i in range(4):
        links += [
            f"gate{i},Z{i},r{i},road,yes,4,0.1,,,",
            f"yard{i},Z{i},t{i},rail,yes,4,0.1,,,",
            row(f"road{i}", f"r{i}", f"r{(i + 1) % 4}", "road", 1, 400),
            row(f"track{i}", f"t{i}", f"t{(i + 1) % 4}", "rail", 2, 25),
            row(f"ramp{i}", f"r{i}", f"t{i}", "terminal", 1, 400),
        ]
    demand = [
        "Z{},Z{},{},{},{}".format(i, j, *random.uniform(0.2, 1, 3) * (600, 8, 200))
        for i in range(4)
        for j in range(4)
        if i != j
    ]
    return network(folder, " ".join(links), " ".join(demand), **study)
