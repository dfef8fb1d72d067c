"""The network as arrays, and a scenario's edits applied to its links and its demand."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from freightsweep.scenarios import Plan, Scenario
from freightsweep.scenarios.edits import Add, Close, ScaleDemand, Withhold

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Mask = NDArray[np.bool_]


class NetworkArrays(NamedTuple):
    """L links, N nodes, Z zones and T terminals."""

    tail: Ints  # (L,)
    head: Ints
    segment: Ints
    road: Mask
    rail: Mask
    original: Mask  # in the table, not added by an option
    through: Mask  # (N,)
    zone_node: Ints  # (Z,)
    board: Ints  # (T,) the link from road to rail
    leave: Ints  # (T,) and back
    columns: dict[str, Floats]  # (L,) the table's numbers


class EditedLinks(NamedTuple):
    """In one scenario."""

    free_flow_time: Floats  # (L,)
    capacity: Floats
    alpha: Floats
    power: Floats
    fixed_cost: Floats
    built: Mask
    in_service: Mask  # built, and open to some class
    usable: Mask  # (3, L)
    withheld: list[Withhold]


def arrays_of(plan: Plan) -> NetworkArrays:
    links, nodes = plan.network.links, plan.network.nodes
    number = {node: n for n, node in enumerate(nodes["node_id"].tolist())}
    tail, head, zone_node = (
        np.array([number[node] for node in column.tolist()], np.intp)
        for column in (links["from_node"], links["to_node"], plan.network.zones["node_id"])
    )
    mode, row = links["mode"].to_numpy(), links["link_id"].to_numpy()
    rail_node = nodes["kind"].to_numpy() == "rail"
    board = np.flatnonzero((mode == "terminal") & rail_node[head])
    leave = {row[link]: link for link in np.flatnonzero((mode == "terminal") & rail_node[tail])}
    numbers = ("length", "free_flow_time", "capacity", "alpha", "beta", "toll")
    return NetworkArrays(
        tail=tail,
        head=head,
        segment=links["segment"].to_numpy(np.intp),
        road=mode == "road",
        rail=mode == "rail",
        original=np.arange(len(links)) < len(plan.table_network.links),
        through=nodes["through"].to_numpy(bool),
        zone_node=zone_node,
        board=board,
        leave=np.array([leave[row[link]] for link in board], np.intp),
        columns={name: links[name].to_numpy(float) for name in numbers},
    )


def links_in(scenario: Scenario, network: NetworkArrays) -> EditedLinks:
    model, table = scenario.model, dict(network.columns)
    built = network.original.copy()
    usable = np.array([network.road, network.rail, np.ones_like(built)])
    withheld = []
    for edit in scenario.edits:
        if isinstance(edit, ScaleDemand):
            continue
        selected = np.isin(np.arange(len(built)), edit.links)
        if isinstance(edit, Add):
            built |= selected
        elif isinstance(edit, Close):
            usable[edit.classes] &= ~(selected & built)
        elif isinstance(edit, Withhold):
            withheld.append(replace(edit, links=np.flatnonzero(selected & built)))
        else:
            changed = selected & built
            if edit.column in ("capacity", "free_flow_time"):
                changed = np.isin(network.segment, network.segment[changed])
            old = table[edit.column]
            new = old * edit.value if edit.relative else edit.value
            table[edit.column] = np.where(changed, new, old)
    usable &= built
    alpha, power = table["alpha"], table["beta"]
    return EditedLinks(
        free_flow_time=table["free_flow_time"],
        capacity=table["capacity"] * np.where(network.road, model.road_capacity_share, 1),
        alpha=np.where(np.isnan(alpha), np.where(network.rail, 1, 0.15), alpha),
        power=np.where(np.isnan(power), np.where(network.rail, model.beta, 4), power),
        fixed_cost=model.distance_weight * table["length"] + model.toll_weight * table["toll"],
        built=built,
        in_service=np.logical_or.reduce(usable),
        usable=usable,
        withheld=withheld,
    )


def as_matrices(by_pair: Floats, plan: Plan) -> Floats:
    """(3, Z, Z) from the demand table's (3, pair), without intrazonal demand."""
    zones = len(plan.network.zones)
    matrices = np.zeros((3, zones, zones))
    matrices[:, plan.demand.origin, plan.demand.destination] = by_pair
    matrices[:, np.arange(zones), np.arange(zones)] = 0
    return matrices


def demand_in(scenario: Scenario, plan: Plan) -> Floats:
    """(3, Z, Z)."""
    growth, year = plan.study.growth, scenario.year or 0
    years = plan.demand.years or ((growth.base_year or 0) if growth else year,)
    weights = [np.interp(year, years, layer) for layer in np.eye(len(years))]
    by_pair = np.tensordot(weights, plan.demand.amount, axes=1)
    if growth:
        rates = np.array([rate or 0 for rate in growth.rate.each()], float)
        by_pair *= (1 + rates[:, None]) ** (year - np.clip(year, years[0], years[-1]))
    demand = as_matrices(by_pair * scenario.model.demand_scale, plan)
    for edit in scenario.edits:
        if isinstance(edit, ScaleDemand):
            demand[np.ix_(edit.classes, edit.origins, edit.destinations)] *= edit.factor
    return demand
