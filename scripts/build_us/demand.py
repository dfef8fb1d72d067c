"""Synthetic demand: a doubly constrained gravity model for each class.

    flow[o, d] = a[o] * b[d] * exp(-decay * sqrt(miles[o, d]))

`a` and `b` meet each zone's departures and arrivals, and `decay` meets the class's mean haul.
"""

import networkx as nx
import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.optimize import brentq

from scripts.build_us.geography import miles_between

Floats = NDArray[np.float64]

SYNTHETIC_NOTE = (
    "The demand shipped with builtin:us is synthetic: a gravity model scaled to the 2007 daily "
    "totals of Uddin & Huynh (2015), not observed freight."
)
DAILY_TOTAL = {"truck": 618_190, "rail": 1_415, "intermodal": 12_474}  # Uddin & Huynh, for 2007
MEAN_HAUL_MILES = {"truck": 450, "rail": 800, "intermodal": 1_400}
DECIMALS = {"truck": 0, "rail": 1, "intermodal": 0}
MIN_INTERMODAL_MILES = 500
BALANCING_ROUNDS = 200
# These states' economies send and take few carloads for their size.
FEW_CARLOADS_STATES = [
    "AZ", "CA", "NV", "OR", "WA", "FL", "CT", "DC", "MA", "MD", "ME", "NH", "NJ", "NY", "RI", "VT",
]  # fmt: skip
FEW_CARLOADS_FACTOR = 0.25


def demand_table(zones: pd.DataFrame, links: pd.DataFrame, totals: dict[str, int]) -> pd.DataFrame:
    """A row for each ordered pair of zones that has any demand. `totals` are a day's, by class."""
    road, rail = (network_miles(zones, links[links["mode"] == mode]) for mode in ("road", "rail"))
    positions = zones[["lon", "lat"]].to_numpy()
    straight = miles_between(positions[:, None], positions)
    apart, far_apart = straight > 0, straight >= MIN_INTERMODAL_MILES
    trucks, containers = zones.get("gateway_trucks", 0 * zones.activity), zones.gateway_containers
    carloads = zones.activity * np.where(
        zones.state.isin(FEW_CARLOADS_STATES), FEW_CARLOADS_FACTOR, 1
    )
    ends = {
        "truck": (zones.activity, trucks, trucks, road, apart),
        "rail": (carloads, zones.bulk_trains_out, zones.bulk_trains_in, rail, apart),
        "intermodal": (zones.activity, containers, containers, road, far_apart),
    }
    flows = {name: distribute(name, totals[name], *ends[name]) for name in ends}
    pairs = pd.MultiIndex.from_product([zones.zone] * 2, names=["origin", "destination"])
    table = pd.DataFrame(flows, pairs)
    return table[table.any(axis=1)].reset_index()


def network_miles(zones: pd.DataFrame, links: pd.DataFrame) -> Floats:
    graph = nx.from_pandas_edgelist(links, "from_node", "to_node", "length")
    trees = (nx.shortest_path_length(graph, zone, weight="length") for zone in zones.zone)
    return np.array([[tree[zone] for zone in zones.zone] for tree in trees])


def distribute(
    demand_class: str,
    total: int,
    activity: pd.Series,
    extra_out: pd.Series,
    extra_in: pd.Series,
    miles: Floats,
    allowed: NDArray[np.bool_],
) -> Floats:
    """The class's flows, row by row. What the listed extras leave is spread by activity."""
    departures, arrivals = (
        (extra + (total - extra.sum()) * activity / activity.sum()).to_numpy()
        for extra in (extra_out, extra_in)
    )

    def gravity(decay: float) -> Floats:
        flow = np.where(allowed, np.exp(-decay * np.sqrt(miles)), 0.0)
        for _ in range(BALANCING_ROUNDS):
            flow *= arrivals / flow.sum(axis=0)
            flow *= (departures / flow.sum(axis=1))[:, None]
        return flow

    haul = MEAN_HAUL_MILES[demand_class]
    decay = brentq(lambda decay: np.average(miles, weights=gravity(decay)) - haul, -0.1, 1)
    return round_keeping_total(gravity(decay).ravel(), DECIMALS[demand_class])


def round_keeping_total(values: Floats, decimals: int) -> Floats:
    """Round the running sum, so that small long hauls survive in proportion and zeros stay."""
    steps = np.diff(np.rint(np.cumsum(values) * 10**decimals), prepend=0)
    return steps / 10**decimals
