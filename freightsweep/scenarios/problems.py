"""From a scenario to the engine's arrays. Tables are read once; a scenario costs a few copies."""

from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from freightsweep import engine
from freightsweep.engine.problem import (
    Exclusions,
    Floats,
    Ints,
    Mask,
    Pairs,
    Problem,
    Reach,
    Topology,
)
from freightsweep.inputs.network import Network
from freightsweep.scenarios.edits import Add, Change, Close, Positions, ScaleDemand, Withhold
from freightsweep.scenarios.plan import Plan, Scenario
from freightsweep.vocabulary import MODES, RAIL, ROAD, TERMINAL

# By mode. Rail's power is the scenario's beta.
_ALPHA = np.array([0.15, 1.0, 0.15])
_POWER = 4.0


class _LinkState(NamedTuple):
    """The links after a scenario's edits."""

    values: dict[str, Floats]
    built: Mask
    allowed: Mask
    exclusions: Exclusions | None


class _DemandCells:
    """Some of the demand table's cells (a class and a pair each), in any scenario."""

    def __init__(self, plan: Plan, chosen: Mask) -> None:
        self.cells = np.flatnonzero(chosen)
        self._demand = demand = plan.demand
        self._zones = len(plan.network.zones)
        rows = [np.flatnonzero(of_class) for of_class in chosen]
        classes = np.repeat(np.arange(3, dtype=np.int32), [len(row) for row in rows])
        row = np.concatenate(rows)
        self.pairs = Pairs(classes, _ints(demand.origin[row]), _ints(demand.destination[row]))

    def amount(self, scenario: Scenario) -> Floats:
        return self._grown(self._demand.amount, scenario)

    def tons(self, scenario: Scenario) -> Floats | None:
        return None if self._demand.tons is None else self._grown(self._demand.tons, scenario)

    def _grown(self, table: Floats, scenario: Scenario) -> Floats:
        layer, share, factors = scenario.blend
        values = table[layer].take(self.cells)
        if share:
            values = (1 - share) * values + share * table[layer + 1].take(self.cells)
        values *= np.multiply(factors, scenario.model.demand_scale).take(self.pairs.demand_class)
        for edit in scenario.edits:
            if isinstance(edit, ScaleDemand):
                hit = _mask(edit.classes, 3).take(self.pairs.demand_class)
                hit &= _mask(edit.origins, self._zones).take(self.pairs.origin)
                hit &= _mask(edit.destinations, self._zones).take(self.pairs.destination)
                values[hit] *= edit.factor
        return values


class ProblemBuilder:
    """Every problem holds this `topology` and these `pairs`, as warm starts need. Thread-safe."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.topology = _topology(plan.network)
        links = plan.network.links
        names = ("length", "free_flow_time", "capacity", "alpha", "beta", "toll")
        self._table = {name: links[name].to_numpy(np.float64, copy=True) for name in names}
        alpha = self._table["alpha"]
        self._alpha = np.where(np.isnan(alpha), _ALPHA[self.topology.mode], alpha)
        self._original = np.arange(len(links)) < len(plan.table_network.links)
        self._within_zone = plan.demand.origin == plan.demand.destination
        self._ever = plan.demand.amount.any(axis=0)
        self._flows = _DemandCells(plan, self._ever & ~self._within_zone)
        self.pairs = self._flows.pairs
        self._reach = lru_cache(maxsize=64)(self._find_reach)

    def problem(self, scenario: Scenario) -> Problem:
        model, mode = scenario.model, self.topology.mode
        values, built, allowed, exclusions = self._edited(scenario)
        values["capacity"][mode == ROAD] *= model.road_capacity_share
        own_power = self._table["beta"]
        power = np.where(np.isnan(own_power), np.where(mode == RAIL, model.beta, _POWER), own_power)
        distance_cost = model.distance_weight * self._table["length"]
        added = built[len(self.plan.table_network.links) :].tobytes()
        return Problem(
            topology=self.topology,
            free_flow_time=values["free_flow_time"],
            capacity=values["capacity"],
            alpha=self._alpha,
            power=power,
            fixed_cost=distance_cost + model.toll_weight * values["toll"],
            allowed=allowed & built,
            pairs=self.pairs,
            demand=self._flows.amount(scenario),
            reach=self._reach(added, model.max_drayage, model.min_terminals),
            exclusions=exclusions,
            trucks_per_container=model.trucks_per_container,
            containers_per_train=model.containers_per_train,
        )

    def tons(self, scenario: Scenario) -> Floats | None:
        """(P,) per day, if the demand table has tons."""
        return self._flows.tons(scenario)

    def intrazonal(self, scenario: Scenario) -> Floats:
        """(3,) by class: the demand that stays in its zone, and is not assigned."""
        amount = self._intrazonal.amount(scenario)
        return np.bincount(self._intrazonal.pairs.demand_class, amount, minlength=3).astype(float)

    @cached_property
    def _intrazonal(self) -> _DemandCells:
        return _DemandCells(self.plan, self._ever & self._within_zone)

    def _edited(self, scenario: Scenario) -> _LinkState:
        topology = self.topology
        values = {name: self._table[name].copy() for name in ("free_flow_time", "capacity", "toll")}
        built = self._original.copy()
        allowed = np.ones((3, len(built)), bool)
        zones = len(topology.zone_node)
        withheld = []
        for edit in scenario.edits:
            if isinstance(edit, ScaleDemand):
                continue
            links = edit.links[built[edit.links]]
            if isinstance(edit, Add):
                built[edit.links] = True
            elif isinstance(edit, Close):
                allowed[edit.classes[:, None], links] = False
            elif isinstance(edit, Withhold):
                terminals = _mask(links, len(built))[topology.board_link]
                withheld.append(
                    (terminals, _mask(edit.origins, zones), _mask(edit.destinations, zones))
                )
            elif isinstance(edit, Change):
                if edit.column != "toll":
                    segments = _mask(topology.segment[links], len(built))
                    links = np.flatnonzero(segments[topology.segment])
                column = values[edit.column]
                column[links] = column[links] * edit.value if edit.relative else edit.value
        rules = Exclusions(*map(np.array, zip(*withheld, strict=True))) if withheld else None
        return _LinkState(values, built, allowed, rules)

    def _find_reach(self, added: bytes, max_drayage: float, min_terminals: int) -> Reach | None:
        if not self.topology.board_link.size:
            return None
        built = self._original.copy()
        built[~self._original] = np.frombuffer(added, bool)
        times = self._table["free_flow_time"]
        return engine.terminal_reach(
            self.topology, times, self._original, built, max_drayage, min_terminals
        )


def _topology(network: Network) -> Topology:
    links, nodes = network.links, network.nodes
    node_ids = pa.array(nodes["node_id"])
    tail = _positions(links["from_node"], node_ids)
    mode = _positions(links["mode"], pa.array(MODES))
    segment = _ints(links["segment"].to_numpy())
    # A terminal's two directions are the two links of its segment.
    terminal = np.flatnonzero(mode == TERMINAL)
    terminal = terminal[np.argsort(segment[terminal], kind="stable")]
    leaves = (nodes["kind"] == "rail").to_numpy(bool)[tail[terminal]]
    return Topology(
        tail=tail,
        head=_positions(links["to_node"], node_ids),
        mode=mode,
        segment=segment,
        through=nodes["through"].to_numpy(bool, copy=True),
        zone_node=_positions(network.zones["node_id"], node_ids),
        board_link=_ints(terminal[~leaves]),
        leave_link=_ints(terminal[leaves]),
    )


def _positions(names: pd.Series, known: pa.Array) -> Ints:
    """Arrow does this several times faster than a pandas index."""
    return _ints(pc.index_in(pa.array(names, known.type), known))


def _ints(values: np.ndarray) -> Ints:
    return np.array(values, np.int32)


def _mask(positions: Positions | Ints, size: int) -> Mask:
    mask = np.zeros(size, bool)
    mask[positions] = True
    return mask
