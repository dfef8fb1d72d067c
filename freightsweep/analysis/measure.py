"""The one measure of cost, and how far the solver's remaining gap can have moved it.

    J = sum over classes of (value * total_cost + penalty * unserved)

In the common unit, let x be the loads, c their costs, H the slopes of c, and d the distance from x
to the equilibrium. The gap leaves an excess E = sum(gap * total_cost), and d.H.d <= E. To first
order the error of x.c is c.d + x.H.d, so by Cauchy-Schwarz it is at most

    E + sqrt(E * x.H.x),   with   x.H.x <= (power + 1) * (x.c - objective).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from freightsweep.analysis import prices
from freightsweep.analysis.prices import Overrides
from freightsweep.analysis.selection import Labels, Selection, Source, require, select
from freightsweep.errors import warn
from freightsweep.store import open_store
from freightsweep.vocabulary import CLASSES

ROAD_POWER = 4.0
ROUNDING = 1e-12

_NEEDED = ("total_cost", "demand", "unserved", "gap")
TOTALS = (*_NEEDED, "class_gap", "objective")


@dataclass(frozen=True, eq=False)
class Measure:
    """Arrays over the grid. Not a dataset, whose names could clash with those of a user's axes."""

    selection: Selection
    data: xr.Dataset  # the `TOTALS`, in memory
    value: xr.DataArray  # of an hour, by class alone
    unit_penalty: xr.DataArray  # by class alone
    is_penalty_given: bool  # for any class
    attrs: dict[str, Any]

    @cached_property
    def travel(self) -> xr.DataArray:
        """By class."""
        return self.data["total_cost"] * self.value

    @cached_property
    def penalty(self) -> xr.DataArray:
        """By class."""
        return self.data["unserved"] * self.unit_penalty

    @cached_property
    def uncertainty(self) -> xr.DataArray:
        units = prices.units_of(self.data)
        return _error_bound(self.data, units) * (self.value / units).max("demand_class")

    def totals(self) -> tuple[xr.DataArray, xr.DataArray]:
        """The travel and the penalty of all classes together."""
        return _total(self.travel), _total(self.penalty)


def cost(
    source: Source, *, at: Labels | None = None, values: Overrides | None = None
) -> xr.Dataset:
    """Each scenario's `cost` per day and the arrays of `Measure`; NaN unless it converged."""
    selection = select(source, at)
    selection.warn_of_unfinished("Their cost is NaN.")
    measured = measure(selection, values)
    arrays = {
        "cost": _total(measured.travel + measured.penalty),
        "travel": measured.travel,
        "penalty": measured.penalty,
        "unserved": selection.data["unserved"].compute(),
        "uncertainty": measured.uncertainty,
    }
    solved = {name: array.where(selection.converged) for name, array in arrays.items()}
    rates = {"value": measured.value, "unit_penalty": measured.unit_penalty}
    rates = {name: rate.reindex_like(measured.travel) for name, rate in rates.items()}
    return xr.Dataset(solved | rates, attrs=measured.attrs)


def measure(selection: Selection, overrides: Overrides | None) -> Measure:
    """Prices every solved scenario, converged or not."""
    require(selection.data, _NEEDED)
    data = selection.data[[name for name in TOTALS if name in selection.data]].compute()
    values = prices.merge_values(data.attrs.get("values", {}), overrides)
    units = prices.pricing_units(selection.study, selection.given)
    hourly = prices.hourly_values(values, units)
    # A stranded unit makes room for the dearest class too, so it is charged at that rate.
    dearest = (hourly / units).max("demand_class")
    is_given = [getattr(values.unserved, name) is not None for name in CLASSES]
    penalty_time = np.nan if all(is_given) else _default_penalty_time(selection)
    fine = prices.with_given(values.unserved, penalty_time * dearest * units)
    _warn_of_low_penalty(data, hourly, fine)

    time_unit = data.attrs.get("time_unit", "hours")
    attrs = prices.describe(values, hourly, time_unit)
    sentence = f"An unserved unit costs: {prices.by_name(fine)}"
    if not all(is_given):
        default = f"{prices.short(penalty_time)} {time_unit}"
        sentence += f" (by default {default}; set your own as values.unserved)"
    attrs["prices"].append(f"{sentence}.")
    return Measure(selection, data, hourly, fine, any(is_given), attrs | selection.attrs)


def _total(array: xr.DataArray) -> xr.DataArray:
    return array.sum("demand_class", skipna=False)


def _default_penalty_time(selection: Selection) -> float:
    """From the whole sweep, so that no way of narrowing it changes what a scenario costs."""
    whole = selection.given
    store = selection.store
    if store and selection.location and whole["status"].shape != store.grid:
        whole = open_store(selection.location)
    return prices.default_penalty_time(whole)


def _error_bound(data: xr.Dataset, units: xr.DataArray) -> xr.DataArray:
    spent = data["total_cost"] * units
    total = _total(spent)
    excess = _total(spent * abs(data.get("class_gap", data["gap"])))
    power = prices.parameter(data, "beta").clip(min=ROAD_POWER)
    curvature = (power + 1) * (total - data.get("objective", 0)).clip(min=0)
    return excess + excess**0.5 * curvature**0.5 + ROUNDING * total


def _warn_of_low_penalty(data: xr.Dataset, hourly: xr.DataArray, fine: xr.DataArray) -> None:
    axes = data["gap"].dims
    is_low = (fine < prices.mean_trip(data) * hourly).any(axes) & (data["unserved"] > 0).any(axes)
    if names := is_low["demand_class"].values[is_low.values].tolist():
        warn(
            f"The penalty for unserved {' and '.join(names)} demand is below the cost of an "
            "average trip, so stranding freight can look like a gain. Raise it."
        )
