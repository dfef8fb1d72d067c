"""The choice between a truck and a container, for the pairs of zones that have one.

Counted in containers, q go by rail and r by road, and q + r is the table's. With d the container's
cheapest cost less that of the trucks that it replaces, shippers want

    (q + a) / (r + b) = exp(K - theta * d),        0 <= q <= q + r

which minimises Z plus the preference cost, ((q + a) ln(q + a) + (r + b) ln(r + b) - K q) / theta.
"""

from typing import NamedTuple

import numpy as np

from freightsweep.engine.problem import Floats, Markets, Problem
from freightsweep.vocabulary import INTERMODAL

LARGEST_LOG_ODDS = 200.0  # beyond it, a share could round to nothing and lose its logarithm


def gain(before: Floats, after: Floats) -> Floats:
    """Containers gained between two (2, M) splits: by the smaller side, which has the digits."""
    return np.where(before[0] < before[1], after[0] - before[0], before[1] - after[1])


class Pull(NamedTuple):
    """Where the costs of the moment draw each market. Amounts are (2, M): by rail, and by road."""

    now: Floats
    wanted: Floats
    log_odds: Floats  # K - theta * d; NaN or infinite unless both modes have a path

    @property
    def gap(self) -> float:
        containers = max(self.now[0].sum(), self.wanted[0].sum())
        return float(abs(self.wanted[0] - self.now[0]).sum() / containers) if containers else 0.0


class Split:
    """A problem's markets, read from and written to its pairs' demand in the common unit."""

    def __init__(self, problem: Problem, markets: Markets) -> None:
        self.markets = markets
        self.pairs = np.stack([markets.container_pair, markets.truck_pair])
        self.phantom = np.stack([markets.rail_phantom, markets.road_phantom])
        # One container's freight in the common unit, by either mode.
        self.size = np.array([[problem.unit[INTERMODAL]], [markets.trucks_replaced]])
        self.table = problem.demand[self.pairs] / [[1.0], [markets.trucks_replaced]]
        self.total = self.table.sum(axis=0)

    def amounts(self, demand: Floats) -> Floats:
        return demand[self.pairs] / self.size

    def placed(self, demand: Floats, amounts: Floats) -> Floats:
        demand = demand.copy()
        demand[self.pairs] = amounts * self.size
        return demand

    def pull(self, demand: Floats, route_cost: Floats) -> Pull:
        """A pair that has lost one mode wants the other, and one that has lost both the table."""
        cost = route_cost[self.pairs] * self.size
        with np.errstate(invalid="ignore"):
            log_odds = self.markets.constant - self.markets.theta * (cost[0] - cost[1])
        wanted = self.at_odds(log_odds)
        if (lost := ~np.isfinite(log_odds)).any():
            has_path = np.isfinite(cost[:, lost])
            only = has_path * self.total[lost]
            wanted[:, lost] = np.where(has_path.any(axis=0), only, self.table[:, lost])
        return Pull(self.amounts(demand), wanted, log_odds)

    def unbounded(self, log_odds: Floats) -> Floats:
        """The amounts at these odds, which the phantom flows can take below zero."""
        odds = np.exp(np.clip(log_odds, -LARGEST_LOG_ODDS, LARGEST_LOG_ODDS))
        by_road = (self.total + self.phantom.sum(axis=0)) / (1 + odds)
        return np.stack([by_road * odds, by_road]) - self.phantom

    def at_odds(self, log_odds: Floats) -> Floats:
        amounts = self.unbounded(log_odds)
        return np.where(amounts[::-1] < 0, self.total, np.maximum(amounts, 0))

    def log_odds(self, amounts: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            by_rail, by_road = np.log(amounts + self.phantom)
        return by_rail - by_road

    def lean(self, demand: Floats) -> Floats:
        """(P,) how far each market's log-odds stand from the table's, under its container pair."""
        lean = np.zeros(len(demand))
        with np.errstate(invalid="ignore"):
            lean[self.pairs[0]] = self.log_odds(self.amounts(demand)) - self.log_odds(self.table)
        return np.where(np.isfinite(lean), lean, 0.0)

    def leaning(self, demand: Floats, lean: Floats) -> Floats:
        """The demand with another scenario's `lean`, to start from."""
        own = lean[self.pairs[0]]
        guess = self.at_odds(self.log_odds(self.table) + own)
        return self.placed(demand, np.where((own != 0) & (guess > 0).all(0), guess, self.table))

    def preference_cost(self, demand: Floats) -> float:
        """Beyond that of the table. Differences come first, to keep the digits of a small shift."""
        amounts = self.amounts(demand)
        gained = gain(self.table, amounts)
        change, before = np.stack([gained, -gained]), self.table + self.phantom
        after = np.maximum(amounts + self.phantom, 0)
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = np.where(
                abs(change) < before / 2, np.log1p(change / before), np.log(after / before)
            )
            entropy = np.where(after > 0, after * ratio, 0.0) + change * np.log(before)
            entropy = np.where(before > 0, entropy, np.where(after > 0, after * np.log(after), 0.0))
        cost = (entropy.sum(axis=0) - self.markets.constant * gained) / self.markets.theta
        return float(cost.sum())
