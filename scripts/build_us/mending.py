"""builtin:us-2015 before it is fitted: builtin:us with shapes, mended, and with more at ports."""

import pandas as pd
import shapely

from scripts.build_us.demand import demand_table
from scripts.build_us.geography import locate, main_state, miles_between
from scripts.build_us.network import TRAINS_PER_DAY, Corridors, Row, network_tables
from scripts.build_us.shapes import link_shapes, wkt
from scripts.build_us.sources import CIRCUITY, read_list

# Trucks grow from 2007 at the studies' 1.2% a year. Trains do not, as coal fell. Containers are
# the 13.7 million or so that the railways carried in 2015.
DAILY_TOTAL = {"truck": 680_000, "rail": 1_415, "intermodal": 37_500}
TERMINAL_GROWTH = 3  # as the containers

# Running speeds, in place of limits. A fitted factor then leaves a speed that a vehicle could run.
RAIL_MPH = 35
TRUCK_TIME_FACTOR = 1.3  # 58 mph on a rural interstate

MONTANA_LINE = ["Idaho Falls ID", "Dubois ID", "Dillon MT", "Butte MT", "Deer Lodge MT"]
MONTANA_MPH = 25  # a branch over two passes


def unfitted_tables(
    zones: pd.DataFrame, modes: dict[str, Corridors]
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The nodes, the links and the demand."""
    nodes, links = network_tables(zones, modes)
    shapes = {ends: text for lines in modes.values() for ends, text in link_shapes(lines).items()}
    links["geometry"] = list(map(shapes.get, zip(links.from_node, links.to_node, strict=True)))
    links = with_mended_tracks(at_running_speeds(links))
    links.loc[links["mode"] == "terminal", "capacity"] *= TERMINAL_GROWTH
    links = pd.concat([links, pd.DataFrame([montana_line(nodes)])], ignore_index=True)

    gateways = read_list("gateways_2015").set_index("zone").drop(columns="gateway")
    zones = zones.assign(**{name: zones.zone.map(gateways[name]).fillna(0) for name in gateways})
    return nodes, links, demand_table(zones, links, DAILY_TOTAL)


def at_running_speeds(links: pd.DataFrame) -> pd.DataFrame:
    road, rail = ((links.kind == "main") & (links["mode"] == mode) for mode in ("road", "rail"))
    time = links.free_flow_time.mask(road, TRUCK_TIME_FACTOR * links.free_flow_time)
    return links.assign(free_flow_time=time.mask(rail, links.length / RAIL_MPH))


def with_mended_tracks(links: pd.DataFrame) -> pd.DataFrame:
    mended = read_list("mended_tracks").set_index("link_id")
    links = links.set_index("link_id")
    links.loc[mended.index, ["tracks", "line"]] = mended[["tracks", "line"]]
    links.loc[mended.index, "capacity"] = mended.tracks.map(TRAINS_PER_DAY)
    return links.reset_index()


def montana_line(nodes: pd.DataFrame) -> Row:
    """The source has a gap in it, so it is laid from town to town."""
    ends = nodes.set_index("node_id").loc[["rail_pocatello", "rail_helena"], ["lon", "lat"]]
    south, north = ends.itertuples(index=False, name=None)
    points = [south, *map(locate, MONTANA_LINE), north][::-1]
    miles = round(CIRCUITY["rail"] * float(miles_between(points[:-1], points[1:]).sum()), 1)
    return {
        "link_id": "rail_helena-pocatello",
        "from_node": "rail_helena",
        "to_node": "rail_pocatello",
        "mode": "rail",
        "two_way": "yes",
        "length": miles,
        "free_flow_time": miles / MONTANA_MPH,
        "capacity": TRAINS_PER_DAY[1],
        "kind": "main",
        "state": main_state(south, north),
        "name": "Helena, MT to Pocatello, ID",
        "line": "UP Montana Line",
        "tracks": 1,
        "control": "CTC",
        "geometry": wkt(shapely.LineString(points)),
    }
