"""The one measure of cost, and how far the solver's remaining gap can have moved it.

    J = sum over classes of (value * total_cost + penalty * unserved)

In the common unit, let x be the loads, c their costs, H the slopes of c, and d the distance from x
to the equilibrium. The gap leaves an excess E = sum(gap * total_cost), and d.H.d <= E. To first
order the error of x.c is c.d + x.H.d, so by Cauchy-Schwarz it is at most

    E + sqrt(E * x.H.x),   with   x.H.x <= (power + 1) * (x.c - objective).
"""

from dataclasses import dataclass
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


@dataclass(frozen=True, eq=False)
class Measure:
    """Arrays over the grid. Not a dataset, whose names could clash with those of a user's axes."""

    travel: xr.DataArray  # by class
    penalty: xr.DataArray  # by class
    uncertainty: xr.DataArray
    value: xr.DataArray  # of an hour, by class
    unit_penalty: xr.DataArray  # by class
    attrs: dict[str, Any]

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
    return xr.Dataset(solved | rates, attrs=measured.attrs)


def measure(selection: Selection, overrides: Overrides | None) -> Measure:
    """Prices every solved scenario, converged or not."""
    require(selection.data, _NEEDED)
    names = [name for name in (*_NEEDED, "class_gap", "objective") if name in selection.data]
    data = selection.data[names].compute()
    values = prices.merge_values(data.attrs.get("values", {}), overrides)
    units = prices.units_of(data)
    hourly = prices.hourly_values(values, units)
    # A stranded unit makes room for the dearest class too, so it is charged at that rate.
    dearest = (hourly / units).max("demand_class")
    is_default = any(getattr(values.unserved, name) is None for name in CLASSES)
    penalty_time = _default_penalty_time(selection) if is_default else np.nan
    fine = prices.with_given(values.unserved, penalty_time * dearest * units)
    _warn_of_low_penalty(data, hourly, fine)

    time_unit = data.attrs.get("time_unit", "hours")
    attrs = prices.describe(values, hourly, time_unit)
    default = (
        f" (by default {prices.short(penalty_time)} {time_unit}; set your own as values.unserved)"
    )
    attrs["prices"].append(f"An unserved unit costs: {prices.by_name(fine)}{default * is_default}.")
    return Measure(
        travel=data["total_cost"] * hourly,
        penalty=data["unserved"] * fine,
        uncertainty=_error_bound(data, units) * dearest,
        value=hourly.sel(demand_class=data["demand_class"]),
        unit_penalty=fine.sel(demand_class=data["demand_class"]),
        attrs=attrs | selection.attrs,
    )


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
