"""Turns the corridor graphs into the node and link tables, with speeds and capacities."""

from typing import Any, NamedTuple

import networkx as nx
import pandas as pd
import shapely

from scripts.build_us import geography
from scripts.build_us.geography import Point, label, locate, miles_between, slug
from scripts.build_us.simplify import simplify
from scripts.build_us.sources import attach, detailed_graph, read_list

Row = dict[str, Any]

RAIL_MPH = 60
TRAINS_PER_DAY = {1: 30, 2: 75, 3: 133, 4: 173, 5: 248}  # by tracks, under centralised control
VEHICLES_PER_LANE = {"rural": 21_000, "urban": 19_500}
SPEED_LIMIT = {"rural": 70, "urban": 55, "added": 60}
ROADSIDE_MILES = 10
# Residents beside each mile of road, from which it has three lanes, and four and is urban.
BUSY_RESIDENTS, URBAN_RESIDENTS = 10_000, 30_000

# Routes to these towns are kept too. No route between zones takes I-29 south of Fargo.
JUNCTIONS = {"road": ["Fargo ND"], "rail": []}

ACCESS_MILES = 5  # within the anchor city
CONNECTOR_CIRCUITY = 1.2
CONNECTOR_MPH = {"road": 45, "rail": 30}

TERMINAL_HOURS = 4
CONTAINERS_PER_DAY = {"regional": 600, "large": 1500, "hub": 4000}

LINK_COLUMNS = [
    "link_id", "from_node", "to_node", "mode", "two_way", "length", "free_flow_time", "capacity",
    "kind", "state", "name", "line", "tracks", "control", "lanes", "area",
]  # fmt: skip


class Corridors(NamedTuple):
    """One mode's lines."""

    detailed: nx.Graph
    graph: nx.Graph  # simplified; its nodes hold their table rows
    access: dict[str, Row]  # the row of the node that serves each city


def corridors_by_mode(zones: pd.DataFrame) -> dict[str, Corridors]:
    served = {*zones.anchor, *read_list("terminals").city}
    cities = [town for town in geography.towns().index if town in served]
    return {mode: corridors(mode, cities + JUNCTIONS[mode]) for mode in ("road", "rail")}


def network_tables(
    zones: pd.DataFrame, modes: dict[str, Corridors]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The nodes and the links, as they are written."""
    nodes, links = [], []
    access = {mode: lines.access for mode, lines in modes.items()}
    for mode, (_, graph, _) in modes.items():
        nodes += sorted((node for _, node in graph.nodes(data=True)), key=lambda n: n["node_id"])
        links += sorted(
            (main_link(mode, graph, *ends) for ends in graph.edges), key=lambda row: row["link_id"]
        )
    for city, size in read_list("terminals").itertuples(index=False):
        links.append(terminal_link(city, size, access["road"][city], access["rail"][city]))
    for mode, node_of in access.items():
        links += [connector(mode, zone, node_of[zone.anchor]) for zone in zones.itertuples()]

    centroids = zones.assign(node_id=zones.zone, kind="centroid", name=zones.anchor.map(label))
    node_table = pd.concat([centroids, pd.DataFrame(nodes)])
    node_table = node_table[["node_id", "kind", "lon", "lat", "name", "state", "weight"]]
    link_table = pd.DataFrame(links).assign(two_way="yes")[LINK_COLUMNS]
    return (
        node_table.round({"lon": 3, "lat": 3, "weight": 4}),
        link_table.round({"length": 1, "free_flow_time": 4}).astype(
            dict.fromkeys(["capacity", "tracks", "lanes"], "Int64")
        ),
    )


def corridors(mode: str, cities: list[str]) -> Corridors:
    detailed = detailed_graph(mode)
    stops = {city: attach(detailed, locate(city)) for city in cities}
    graph, centre = simplify(detailed, list(stops.values()), second_routes=mode == "rail")
    largest_city = {centre[stops[city]]: city for city in reversed(cities)}
    for (lon, lat), town in geography.name_points(list(graph), largest_city).items():
        graph.nodes[lon, lat].update(
            node_id=f"{mode}_{slug(town)}",
            kind=mode,
            lon=lon,
            lat=lat,
            name=label(town),
            state=town[-2:],
        )
    access = {city: graph.nodes[centre[stop]] for city, stop in stops.items()}
    return Corridors(detailed, graph, access)


def main_link(mode: str, graph: nx.Graph, *ends: Point) -> Row:
    edge = graph.edges[ends]
    tail, head = sorted((graph.nodes[end] for end in ends), key=lambda node: node["node_id"])
    return {
        "link_id": f"{tail['node_id']}-{head['node_id'].removeprefix(f'{mode}_')}",
        "from_node": tail["node_id"],
        "to_node": head["node_id"],
        "mode": mode,
        "length": edge["miles"],
        "kind": "main",
        "state": geography.main_state(*ends),
        "name": f"{tail['name']} to {head['name']}",
        "line": edge.get("line"),
    } | (road_supply(edge, *ends) if mode == "road" else rail_supply(edge))


def road_supply(edge: Row, *ends: Point) -> Row:
    residents = residents_per_mile(*ends)
    area = "urban" if residents >= URBAN_RESIDENTS else "rural"
    lanes = 2 + (residents >= BUSY_RESIDENTS) + (area == "urban") + edge["parallel"]
    limit = min(SPEED_LIMIT[area], SPEED_LIMIT["added" if "line" in edge else area])
    mph = 0.88 * limit + 14  # NCHRP Report 387, for limits above 50 mph
    return {
        "free_flow_time": edge["miles"] / mph,
        "capacity": lanes * VEHICLES_PER_LANE[area],
        "lanes": lanes,
        "area": area,
    }


def residents_per_mile(*ends: Point) -> float:
    towns = geography.towns()
    road = shapely.LineString(geography.flatten(ends, ends[0]))
    x, y = geography.flatten(towns[["lon", "lat"]].to_numpy(), ends[0]).T
    beside = shapely.contains_xy(road.buffer(ROADSIDE_MILES), x, y)
    return float(towns.population[beside].sum() / road.length)


def rail_supply(edge: Row) -> Row:
    tracks = edge.get("tracks", 1) + edge["parallel"]
    return {
        "free_flow_time": edge["miles"] / RAIL_MPH,
        "capacity": TRAINS_PER_DAY[tracks],
        "tracks": tracks,
        "control": "CTC",
    }


def terminal_link(city: str, size: str, road: Row, rail: Row) -> Row:
    return {
        "link_id": f"t_{slug(city)}",
        "from_node": road["node_id"],
        "to_node": rail["node_id"],
        "mode": "terminal",
        "length": 1,
        "free_flow_time": TERMINAL_HOURS,
        "capacity": CONTAINERS_PER_DAY[size],
        "kind": "terminal",
        "state": city[-2:],
        "name": f"{label(city)} terminal",
    }


def connector(mode: str, zone: Any, node: Row) -> Row:
    straight = miles_between((zone.lon, zone.lat), (node["lon"], node["lat"]))
    miles = ACCESS_MILES + CONNECTOR_CIRCUITY * float(straight)
    return {
        "link_id": f"{mode}_zone_{zone.zone}",
        "from_node": zone.zone,
        "to_node": node["node_id"],
        "mode": mode,
        "length": miles,
        "free_flow_time": miles / CONNECTOR_MPH[mode],
        "kind": "connector",
        "state": zone.state,
        "name": f"{label(zone.anchor)} {mode} access",
    }
