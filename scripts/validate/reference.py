"""FAF's own tons and ton-miles, read without the product so that they can judge it."""

from functools import cache
from importlib.resources import files
from pathlib import Path

import pandas as pd

STATE_FLOWS = Path("faf/flows/faf4_2015_state_all_commodities.csv.gz")
ZONE_FLOWS = Path("faf/flows/faf5_2017_zone_sctg01-07.csv.gz")
ZONE_MILES = Path("faf/zones/faf4_interzonal_distances.csv")
TRUCK_FACTORS = Path("faf/truck_factors")
COUNTS = (Path("observed/rail_links.csv"), Path("observed/truck_points.csv"))
NEEDED = (STATE_FLOWS, ZONE_FLOWS, ZONE_MILES, TRUCK_FACTORS, *COUNTS)

PAIR = ["origin", "destination"]
MODES = {1: "truck", 2: "rail"}


@cache
def zones() -> pd.DataFrame:
    """The zones of `builtin:us` by FAF code, with `name`, `state` and `weight`."""
    with (files("freightsweep") / "builtin" / "us" / "nodes.csv").open("rb") as file:
        nodes = pd.read_csv(file, dtype={"node_id": str}, index_col="node_id")
    return nodes[nodes.kind == "centroid"]


def state_flows(folder: Path) -> pd.DataFrame:
    """FAF4's flows of 2015 in the contiguous states, which are named by postal code."""
    states = {int(zone[:2]): state for zone, state in zones().state.items()}
    table = pd.read_csv(folder / STATE_FLOWS)
    return _flows(table, table.dms_origst.map(states), table.dms_destst.map(states), 2015)


def zone_flows(folder: Path) -> pd.DataFrame:
    """FAF5's farm and food flows of 2017 between different contiguous zones."""
    codes = {int(zone): zone for zone in zones().index}
    table = pd.read_csv(folder / ZONE_FLOWS)
    return between(_flows(table, table.dms_orig.map(codes), table.dms_dest.map(codes), 2017))


def zone_flows_by_state(folder: Path) -> pd.DataFrame:
    """FAF5's farm and food flows, summed by state, under FAF's own headers."""
    table = pd.read_csv(folder / ZONE_FLOWS)
    table = table.assign(dms_origst=table.dms_orig // 10, dms_destst=table.dms_dest // 10)
    keys = ["dms_origst", "dms_destst", "dms_mode", "sctg2"]
    return table.groupby(keys, as_index=False)[["tons_2017", "tmiles_2017"]].sum()


def zone_miles(folder: Path) -> pd.Series:
    """FAF4's miles between different contiguous zones."""
    table = pd.read_csv(folder / ZONE_MILES, dtype={"dms_orig": str, "dms_dest": str})
    table = table.rename(columns={"dms_orig": "origin", "dms_dest": "destination"})
    table = table[table[PAIR].isin(set(zones().index)).all(axis=1)]
    return between(table).set_index(PAIR).wgt_dist


def between(flows: pd.DataFrame) -> pd.DataFrame:
    return flows[flows.origin != flows.destination]


def mean_miles(flows: pd.DataFrame, mode: str) -> pd.Series:
    """Each pair's ton-miles over its tons, where it has both."""
    sums = flows[flows["mode"] == mode].groupby(PAIR)[["tons", "ton_miles"]].sum()
    sums = sums[(sums > 0).all(axis=1)]
    return sums.ton_miles / sums.tons


def _flows(
    table: pd.DataFrame, origin: pd.Series, destination: pd.Series, year: int
) -> pd.DataFrame:
    """Truck and rail rows, in tons and ton-miles a year."""
    columns = {
        "origin": origin,
        "destination": destination,
        "mode": table.dms_mode.map(MODES),
        "commodity": table.sctg2,
        "tons": 1e3 * table[f"tons_{year}"],
        "ton_miles": 1e6 * table[f"tmiles_{year}"],
    }
    return pd.DataFrame(columns).dropna()
