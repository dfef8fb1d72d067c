"""What an hour of each class is worth, and what leaving a unit unserved costs."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from pydantic import ValidationError

from freightsweep.errors import Finding, InputError
from freightsweep.study import Model, Values
from freightsweep.study.schema import explain
from freightsweep.vocabulary import CLASSES

Overrides = Mapping[str, Any]

# A trip delays others by up to `power` times its own delay, and may cross several bottlenecks.
PENALTY_MARGIN = 100


def merge_values(study: Mapping[str, Any], overrides: Overrides | None) -> Values:
    """The study's `values`, with those of `overrides`, which is written in the same way, on top."""
    try:
        below, above = (
            Values.model_validate(dict(layer)).model_dump(exclude_none=True)
            for layer in (study, overrides or {})
        )
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, ("values", *first["loc"])))
        raise InputError(Finding(place, *explain(first, Values))) from None
    return Values.model_validate(
        below | above | {"unserved": below["unserved"] | above["unserved"]}
    )


def parameter(dataset: xr.Dataset, name: str) -> xr.DataArray:
    """A model parameter, whether or not it is an axis."""
    if name in dataset.coords and "link" not in dataset[name].dims:
        return dataset[name].reset_coords(drop=True).astype(float)
    if name in dataset.attrs.get("axes", ()):
        problem = f"The dataset has lost the value of its axis {name}, which costs depend on."
        raise InputError(Finding("", problem, "Select it without drop=True."))
    return xr.DataArray(float(dataset.attrs.get("model", {}).get(name, getattr(Model(), name))))


def common_units(k: xr.DataArray, n: xr.DataArray) -> xr.DataArray:
    """A truck, a train and a container, each in trucks."""
    return by_class([xr.DataArray(1.0), k * n, k])


def units_of(dataset: xr.Dataset) -> xr.DataArray:
    names = ("trucks_per_container", "containers_per_train")
    return common_units(*(parameter(dataset, name) for name in names))


def by_class(parts: list[xr.DataArray]) -> xr.DataArray:
    stacked = xr.concat(xr.broadcast(*parts), "demand_class", coords="minimal", compat="override")
    return stacked.assign_coords(demand_class=list(CLASSES))


def hourly_values(values: Values, units: xr.DataArray) -> xr.DataArray:
    """A class without a value takes one in proportion to the first class that has one."""
    given = {name: value for name in CLASSES if (value := getattr(values, name)) is not None}
    anchor, worth = next(iter(given.items()), ("truck", 1.0))
    return with_given(values, units * worth / units.sel(demand_class=anchor, drop=True))


def with_given(given: object, defaults: xr.DataArray) -> xr.DataArray:
    """`given` has an attribute for each class, which is None where the default holds."""
    numbers = np.array([getattr(given, name) for name in CLASSES], float)
    return xr.DataArray(numbers, {"demand_class": list(CLASSES)}).fillna(defaults)


def mean_trip(dataset: xr.Dataset) -> xr.DataArray:
    served = dataset["demand"] - dataset["unserved"]
    return dataset["total_cost"] / served.where(served > 1e-9 * dataset["demand"])


def default_penalty_time(dataset: xr.Dataset) -> float:
    """A power of ten, in the network's time, well above any trip of any scenario.

    No trip outlasts all the links end to end. The margin is for what a trip costs others, which
    stranding it would also save.
    """
    scales = [PENALTY_MARGIN * mean_trip(dataset)]
    if "travel_time" in dataset:
        time = dataset["travel_time"].fillna(0)
        scales += [PENALTY_MARGIN * time.max("link"), 2 * time.sum("link")]
    largest = xr.Dataset({at: scale.fillna(0).max() for at, scale in enumerate(scales)}).compute()
    return 10.0 ** math.ceil(math.log10(max(1.0, *map(float, largest.values()))))


def describe(values: Values, hourly: xr.DataArray, time_unit: str) -> dict[str, Any]:
    """The attributes by which a result says what its costs mean."""
    is_money = any(getattr(values, name) is not None for name in CLASSES)
    times = time_unit if time_unit.isalpha() else "time units"  # a TNTP file's own
    unit = (values.currency or "money") if is_money else f"truck-{times}"
    one = times.removesuffix("s")
    sentence = f"Costs are in {unit} a day. One {one} is worth: {by_name(hourly)}."
    return {"unit": unit, "prices": [sentence]}


def by_name(prices: xr.DataArray) -> str:
    """`truck 1, rail 220 to 440, intermodal 2`."""
    parts = []
    for name in prices["demand_class"].values:
        price = prices.sel(demand_class=name)
        ends = dict.fromkeys(short(float(end)) for end in (price.min(), price.max()))
        parts.append(f"{name} {' to '.join(ends)}")
    return ", ".join(parts)


def short(number: float) -> str:
    return f"{number:,.0f}" if 1000 <= number < 1e8 else f"{number:.4g}"
