"""A synthetic country with ten times the links and pairs of `builtin:us`, and like congestion.

Run as a module on a network's folder, it prints that network's figures, peak memory among them.
"""

import json
import re
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay, KDTree

from benchmarks.solver.timing import measure
from freightsweep import engine
from freightsweep.engine.problem import Floats
from freightsweep.scenarios import ProblemBuilder, load_plan
from freightsweep.vocabulary import RAIL, ROAD

MILES = (2600, 1300)
ZONES, TERMINALS = 408, 220
LAYERS = {"road": (4600, 6900, 65), "rail": (7200, 10_900, 50)}  # nodes, two-way links, mph
PAIRS = {"truck": 165_000, "rail": 55_000, "intermodal": 38_000}
# Scaled so that links are about as full as those of `builtin:us`; the benchmark prints both.
DAILY = {"truck": 7 * 618_190, "rail": 6.5 * 1415, "intermodal": 6.5 * 12_474}
CAPACITIES = {"road": 6300.0 * np.arange(2, 7), "rail": np.array([30.0, 75, 133, 173, 248, 360])}


def write_network(folder: Path) -> None:
    random = np.random.default_rng(0)
    zones = random.random((ZONES, 2)) * MILES
    zone_ids = _ids("z", np.arange(ZONES))
    nodes, links, nearest = [pd.DataFrame({"node_id": zone_ids, "kind": "centroid"})], [], {}
    for mode, (node_count, link_count, speed) in LAYERS.items():
        points = random.random((node_count, 2)) * MILES
        one, other, miles = _mesh(points, link_count, random)
        nearest[mode] = _ids(mode, KDTree(points).query(zones)[1])
        nodes.append(pd.DataFrame({"node_id": _ids(mode, np.arange(node_count)), "kind": mode}))
        capacity = CAPACITIES[mode][0]
        links.append(_links(mode, _ids(mode, one), _ids(mode, other), miles / speed, capacity))
        links.append(_links(mode, zone_ids, nearest[mode], 0.2, np.nan))
    gates, yards = nearest["road"][:TERMINALS], nearest["rail"][:TERMINALS]
    links.append(_links("terminal", gates, yards, 6, 2500))
    table = pd.concat(links, ignore_index=True).rename_axis("link_id")
    pd.concat(nodes).to_csv(folder / "nodes.csv", index=False)
    table.to_csv(folder / "links.csv")
    _demand(zones, random).to_csv(folder / "demand.csv", index=False)

    # As in a real network, the busiest links are the ones with more tracks and lanes.
    for _ in range(2):
        plan = load_plan({"network": folder})
        problem = ProblemBuilder(plan).problem(plan.scenario(()))
        load = engine.solve(problem, engine.Settings(max_iterations=2)).load.reshape(-1, 2).max(1)
        for mode, grades in CAPACITIES.items():
            rows = (table["mode"] == mode) & table["capacity"].notna()
            wanted = np.maximum(load[rows], table["capacity"][rows])
            table.loc[rows, "capacity"] = grades[np.searchsorted(grades[:-1], wanted)]
        table.to_csv(folder / "links.csv")


def _ids(prefix: str, numbers: np.ndarray) -> np.ndarray:
    return np.char.add(prefix, numbers.astype(str))


def _links(
    mode: str, one: np.ndarray, other: np.ndarray, hours: Floats | float, capacity: float
) -> pd.DataFrame:
    ends = {"from_node": one, "to_node": other, "mode": mode, "two_way": "yes"}
    return pd.DataFrame(
        ends | {"length": 50 * hours, "free_flow_time": hours, "capacity": capacity}
    )


def _mesh(points: Floats, count: int, random: np.random.Generator) -> tuple[np.ndarray, ...]:
    """A spanning tree of the triangulation, and enough of its other edges, mostly short ones."""
    sides = Delaunay(points).simplices[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    one, other = np.unique(np.sort(sides), axis=0).T
    miles = np.linalg.norm(points[one] - points[other], axis=1)
    lengths = coo_array((miles, (one, other)), shape=(len(points),) * 2)
    in_tree = np.asarray(minimum_spanning_tree(lengths).tocsr()[one, other]).ravel() > 0
    keep = np.argsort(np.where(in_tree, 0, miles * random.lognormal(0, 1, len(miles))))[:count]
    return one[keep], other[keep], miles[keep]


def _demand(zones: Floats, random: np.random.Generator) -> pd.DataFrame:
    origin, destination = np.nonzero(~np.eye(ZONES, dtype=bool))
    miles, size = (
        np.linalg.norm(zones[origin] - zones[destination], axis=1),
        random.lognormal(size=ZONES),
    )
    table = pd.DataFrame({"origin": _ids("z", origin), "destination": _ids("z", destination)})
    for name, haul in (("truck", 250), ("rail", 700), ("intermodal", 1500)):
        pull = size[origin] * size[destination] * np.exp(-miles / haul)
        pull *= miles >= 500 if name == "intermodal" else 1
        pull *= pull >= np.sort(pull)[-PAIRS[name]]
        table[name] = DAILY[name] * pull / pull.sum()
    return table


def congestion(problem: engine.Problem, solution: engine.Solution) -> list[list[float]]:
    """The median and the 99th percentile of load over capacity, on road and on rail."""
    ratio, mode = solution.load / problem.capacity, problem.topology.mode
    congestible = np.isfinite(problem.capacity)
    return [
        np.percentile(ratio[congestible & (mode == m)], [50, 99]).tolist() for m in (ROAD, RAIL)
    ]


def _peak_mib() -> float:
    """Linux only. `getrusage` would report the parent's peak if that were higher."""
    (kilobytes,) = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return int(kilobytes) / 1024


def figures(study: dict[str, object]) -> dict[str, object]:
    plan = load_plan(study)
    problem = ProblemBuilder(plan).problem(plan.scenario(()))
    engine.solve(problem)
    peak = _peak_mib()  # before the recheck adds to it
    measured = measure(plan, engine.Settings(), repeats=2)
    return measured._asdict() | {
        "solution": None,
        "iterations": measured.solution.iterations,
        "size": [len(problem.alpha), len(problem.demand)],
        "congestion": congestion(problem, measured.solution),
        "peak_mib": peak,
    }


if __name__ == "__main__":
    print(json.dumps(figures(json.loads(sys.argv[1]))))
