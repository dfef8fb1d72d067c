"""Everything that the page reports on: FAF's figures, and the product's for the same flows."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from xarray import Dataset

import freightsweep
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
    splits: dict[str, pd.DataFrame]  # see `splits`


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
        splits=splits(folder),
    )


def splits(folder: Path) -> dict[str, pd.DataFrame]:
    """Tons a year by pair and mode between zones of one state: FAF5's first, then each split's."""
    zones, by_state = reference.zones(), reference.zone_flows_by_state(folder)
    flows = reference.zone_flows(folder)
    truth = flows[~runs.crosses_states(flows)].groupby([*reference.PAIR, "mode"]).tons.sum()
    found = {"FAF5 itself": truth.unstack(fill_value=0)}
    for name, table in {
        "split with ton-miles": by_state,
        "split without them": by_state.drop(columns="tmiles_2017"),
    }.items():
        demand = freightsweep.convert_faf(table, runs.NETWORK).demand
        tons = demand[~runs.crosses_states(demand)].set_index(reference.PAIR).filter(like="_tons")
        found[name] = runs.DAYS * tons.rename(columns=lambda name: name.removesuffix("_tons"))

    own = by_state[by_state.dms_origst == by_state.dms_destst]
    own = 1e3 * own.groupby(["dms_origst", "dms_mode"]).tons_2017.sum().unstack(fill_value=0)
    pairs = found["split without them"].index
    origin, destination = (pairs.get_level_values(end) for end in reference.PAIR)
    share = zones.weight[origin].to_numpy() * zones.weight[destination].to_numpy()
    totals = own.rename(columns=reference.MODES).loc[origin.str[:2].astype(int)].set_axis(pairs)
    return found | {"by weight alone": totals.mul(share, axis=0)}


def route(flows: pd.DataFrame, demand: pd.DataFrame) -> Routed:
    return Routed(
        faf=flows.groupby("mode").ton_miles.sum(),
        routed=runs.ton_miles(runs.solve(demand)),
        unmended=runs.ton_miles(runs.solve(demand, runs.UNMEND)),
    )
