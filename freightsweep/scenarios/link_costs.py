"""What a link costs in a scenario: in money, or else in time with weighted distance and tolls."""

from typing import NamedTuple

import numpy as np

from freightsweep.engine.problem import Floats, Ints
from freightsweep.study import Model
from freightsweep.vocabulary import MILES_PER, TERMINAL


class LinkCosts(NamedTuple):
    """Of one common unit: a truck, or a container's or a train's share that weighs the same."""

    time_cost: tuple[float, float, float]  # by mode
    fixed_cost: Floats  # (L,) tolls included


def link_costs(model: Model, mode: Ints, length: Floats, toll: Floats, unit: str) -> LinkCosts:
    """`unit` is that of the lengths."""
    if not model.is_in_money:
        return LinkCosts((1.0, 1.0, 1.0), model.distance_weight * length + model.toll_weight * toll)
    miles = MILES_PER.get(unit, 1.0)

    def per_length(by_mile: float | None, by_km: float | None) -> float:
        return by_km * (miles / MILES_PER["km"]) if by_km is not None else (by_mile or 0) * miles

    by_length = np.array([
        per_length(model.cost_per_truck_mile, model.cost_per_truck_km),
        per_length(model.cost_per_train_mile, model.cost_per_train_km),
        0.0,
    ])  # fmt: skip
    fixed = by_length[mode] * length + (model.cost_per_lift or 0) * (mode == TERMINAL) + toll
    k, n = model.trucks_per_container, model.containers_per_train
    time_cost = (
        float(model.cost_per_truck_hour or 0),
        (model.cost_per_train_hour or 0) / (k * n),
        (model.cost_per_container_hour or 0) / k,
    )
    return LinkCosts(time_cost, fixed / np.array([1.0, k * n, k])[mode])
