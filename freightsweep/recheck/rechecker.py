"""Given a scenario's flows by class, measure how far they are from its equilibrium."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from freightsweep.recheck.result import Recheck
from freightsweep.recheck.routes import InReach, intermodal_costs, shortest, terminals_in_reach
from freightsweep.recheck.scenario_arrays import (
    EditedLinks,
    Floats,
    Mask,
    arrays_of,
    as_matrices,
    demand_in,
    links_in,
)
from freightsweep.scenarios import Plan, Scenario


class Rechecker:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self._network = arrays_of(plan)
        self._link_names = plan.network.links["link"].tolist()
        self._cached_reach = lru_cache(maxsize=64)(self._find_reach)

    def recheck(self, scenario: Scenario, class_flow: ArrayLike) -> Recheck:
        """`class_flow` is (3, L), in each link's own unit."""
        # Flows of NaN, or so large that times overflow, are faults to report like any other.
        with np.errstate(all="ignore"):
            return self._recheck(scenario, np.asarray(class_flow, float))

    def without_path(self) -> Floats:
        """(3, Z, Z): the most demand of any table year that the unedited network cannot carry."""
        scenario = replace(self.plan.scenario((0,) * len(self.plan.axes)), edits=())
        demand = as_matrices(self.plan.demand.amount.max(axis=0), self.plan)
        costs = self._cheapest(scenario, links_in(scenario, self._network), None, demand)
        return np.where(np.isinf(costs), demand, 0)

    def _recheck(self, scenario: Scenario, class_flow: Floats) -> Recheck:
        network = self._network
        links, demand = links_in(scenario, network), demand_in(scenario, self.plan)
        k, n = scenario.model.trucks_per_container, scenario.model.containers_per_train
        users = class_flow.copy()  # in each class's own unit
        users[2] /= np.select([network.road, network.rail], [k, 1 / n], 1)

        flow = class_flow.sum(axis=0)
        load = np.bincount(network.segment, flow).astype(float)[network.segment]
        congestion = links.alpha * (np.fmax(load, 0) / links.capacity) ** links.power
        time = links.free_flow_time * (1 + np.where(np.isinf(links.capacity), 0, congestion))
        cost = time + links.fixed_cost
        # The integral of time over a segment's load is shared among its links by their flows.
        mean_time = links.free_flow_time + (time - links.free_flow_time) / (links.power + 1)
        weight = np.select([network.road, network.rail], [1, k * n], k)

        cheapest = self._cheapest(scenario, links, np.nan_to_num(cost), demand)
        served = np.where(np.isfinite(cheapest), demand, 0)
        least = (served * np.where(served > 0, cheapest, 0)).sum(axis=(1, 2))
        total_cost = (users * cost).sum(axis=1)
        total = demand.sum(axis=(1, 2))
        scale = np.where(total > 0, total, 1)
        return Recheck(
            links=self._link_names,
            flow=flow,
            load=load,
            capacity=np.where(links.in_service, links.capacity, 0),
            travel_time=np.where(links.in_service, time, np.nan),
            demand=total,
            unserved=(demand - served).sum(axis=(1, 2)),
            total_time=(users * time).sum(axis=1),
            total_cost=total_cost,
            class_gap=np.where(total_cost == least, 0, 1 - least / total_cost),
            objective=float((weight * flow * (mean_time + links.fixed_cost)).sum()),
            od_cost=np.where(served > 0, cheapest, np.nan),
            od_unserved=demand - served,
            imbalance=self._imbalance(users, served) / scale,
            crossing=self._crossing(users, served) / scale,
            forbidden=self._forbidden(scenario, links, users, served) / scale,
        )

    def _cheapest(
        self, scenario: Scenario, links: EditedLinks, cost: Floats | None, demand: Floats
    ) -> Floats:
        """(3, Z, Z), infinite with no path, and wherever no demand asks for one."""
        network, zones = self._network, self._network.zone_node
        cheapest = np.full_like(demand, np.inf)
        for direct in (0, 1):
            if (origins := np.flatnonzero(demand[direct].any(axis=1))).size:
                usable = links.usable[direct]
                cheapest[direct, origins] = shortest(network, usable, cost, zones[origins], zones)
        if demand[2].any() and network.board.size:
            cost = links.free_flow_time if cost is None else cost
            reach = self._reach(scenario, links)
            cheapest[2] = intermodal_costs(network, links.usable[2], cost, reach, links.withheld)
        return cheapest

    def _reach(self, scenario: Scenario, links: EditedLinks) -> InReach:
        model = scenario.model
        return self._cached_reach(links.built.tobytes(), model.max_drayage, model.min_terminals)

    def _find_reach(self, built: bytes, max_drayage: float, min_terminals: int) -> InReach:
        mask = np.frombuffer(built, bool)
        return terminals_in_reach(self._network, mask, max_drayage, min_terminals)

    def _at_nodes(self, nodes: np.ndarray, amounts: Floats) -> Floats:
        return np.bincount(nodes, amounts, minlength=len(self._network.through)).astype(float)

    def _imbalance(self, users: Floats, served: Floats) -> Floats:
        network = self._network

        def surplus(flow: Floats, on: Mask) -> Floats:
            return self._at_nodes(network.head, flow * on) - self._at_nodes(network.tail, flow * on)

        worst = []
        for flow, pairs in zip(users, served, strict=True):
            ending = self._at_nodes(network.zone_node, pairs.sum(axis=0) - pairs.sum(axis=1))
            worst.append(np.abs(surplus(flow, np.ones_like(network.road)) - ending).max())
        # Every container boards once, and passes between road and rail only through terminals.
        boarded, left = users[2, network.board], users[2, network.leave]
        transferred = self._at_nodes(network.head[network.board], left - boarded)
        on_rail = np.abs(surplus(users[2], network.rail) - transferred).max()
        worst[2] = np.max([worst[2], on_rail, abs(boarded.sum() - served[2].sum())])
        return np.array(worst)

    def _crossing(self, users: Floats, served: Floats) -> Floats:
        network = self._network
        beyond_its_own = [
            self._at_nodes(network.tail, flow)
            - self._at_nodes(network.zone_node, pairs.sum(axis=1))
            for flow, pairs in zip(users, served, strict=True)
        ]
        return np.max(beyond_its_own, axis=1, where=~network.through, initial=0)

    def _forbidden(
        self, scenario: Scenario, links: EditedLinks, users: Floats, served: Floats
    ) -> Floats:
        network = self._network
        worst = np.where(links.usable, -users, np.abs(users)).max(axis=1, initial=0)
        if served[2].any():  # no terminal handles more than the zones within reach of it send
            reach = self._reach(scenario, links)
            boarded = users[2, network.board] - served[2].sum(axis=1) @ reach.board
            left = users[2, network.leave] - served[2].sum(axis=0) @ reach.leave
            worst[2] = np.max([worst[2], boarded.max(), left.max()])
        return worst
