"""Everything that the page reports on: FAF's figures, and the product's for the same flows."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from xarray import Dataset

from scripts.validate import reference, runs

BETAS = (2, 4, 7, 15)
USUAL_BETA = 4


@dataclass(frozen=True)
class Routed:
    """Ton-miles a year by mode: FAF's, the equilibrium's, and that with the mended lines closed."""

    faf: pd.Series
    routed: pd.Series
    unmended: pd.Series


@dataclass(frozen=True)
class Comparisons:
    state_flows: pd.DataFrame  # FAF4, between different states
    faf4_miles: pd.Series  # by pair of zones, as are the next three
    faf5_miles: pd.Series
    miles: pd.DataFrame
    unmended_miles: pd.DataFrame
    interstate: Routed
    national: Routed
    farm_and_food: Routed
    demand: pd.DataFrame  # from FAF4, with FHWA's truck tables
    default_demand: pd.DataFrame  # with average payloads
    real: dict[int, Dataset]  # by beta
    synthetic: dict[int, Dataset]
    even: Dataset


def gather(folder: Path) -> Comparisons:
    flows, farm_flows = reference.state_flows(folder), reference.zone_flows(folder)
    interstate = reference.between(flows)
    demand = runs.convert(folder, reference.STATE_FLOWS)
    return Comparisons(
        state_flows=interstate,
        faf4_miles=reference.zone_miles(folder),
        faf5_miles=reference.mean_miles(farm_flows, "truck"),
        miles=runs.shortest_miles(),
        unmended_miles=runs.shortest_miles(runs.UNMEND),
        interstate=route(interstate, runs.counting_interstate_tons(demand)),
        national=route(flows, demand),
        farm_and_food=route(farm_flows, runs.convert(folder, reference.ZONE_FLOWS)),
        demand=demand,
        default_demand=runs.convert(folder, reference.STATE_FLOWS, full_truck_tables=False),
        real={beta: runs.solve(demand, beta=beta) for beta in BETAS},
        synthetic={beta: runs.solve(None, beta=beta) for beta in BETAS},
        even=runs.solve(runs.even_demand(demand[runs.CLASSES].sum())),
    )


def route(flows: pd.DataFrame, demand: pd.DataFrame) -> Routed:
    return Routed(
        faf=flows.groupby("mode").ton_miles.sum(),
        routed=runs.ton_miles(runs.solve(demand)),
        unmended=runs.ton_miles(runs.solve(demand, runs.UNMEND)),
    )
