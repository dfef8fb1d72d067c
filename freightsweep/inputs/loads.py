"""Demand that is given by weight, as vehicles a day."""

from collections.abc import Mapping
from typing import NamedTuple

from freightsweep.tabular.cells import find_word, normal_header
from freightsweep.tabular.field import Words
from freightsweep.tabular.table import Floats
from freightsweep.vocabulary import UNIT_OF_CLASS

SHORT_TONS_PER = {"tons": 1.0, "tonnes": 1 / 0.90718474}
_MEASURES: Words = {
    "tons": ("ton", "short tons", "us tons"),
    "tonnes": ("tonne", "metric tons", "metric tonnes"),
    "vehicles": ("vehicle", *UNIT_OF_CLASS.values()),
}
_PERIODS = {"day": False, "year": True}


class DemandUnit(NamedTuple):
    """`thousand tonnes a year` is the measure `tonnes`, yearly, with a multiple of 1,000."""

    measure: str
    yearly: bool
    multiple: float = 1.0


def demand_unit(typed: str) -> DemandUnit | None:
    """The unit that a text such as `tonnes a year` or `vehicles/day` names, if it names one."""
    words = [word for word in normal_header(typed).split("_") if word not in ("a", "per")]
    multiple = 1000.0 if words[:1] == ["thousand"] else 1.0
    measure = find_word("".join(words[multiple > 1 : -1]), _MEASURES)
    if measure is None or words[-1] not in _PERIODS:
        return None
    return DemandUnit(measure, _PERIODS[words[-1]], multiple)


def daily_demand(
    amount: Floats, unit: DemandUnit, load: float, days_per_year: float
) -> tuple[Floats, Floats | None]:
    """Vehicles a day, and short tons a day if `amount` is a weight.

    `load` is the weight on one vehicle, in the unit's measure: tons or tonnes, never thousands.
    """
    daily = amount * unit.multiple / (days_per_year if unit.yearly else 1)
    if unit.measure == "vehicles":
        return daily, None
    return daily / load, daily * SHORT_TONS_PER[unit.measure]


def loads_note(unit: DemandUnit, loads: Mapping[str, float], days_per_year: float) -> str:
    """What `daily_demand` assumed, for a table's notes. `loads` are by class."""
    assumed = [
        f"{load:,g} {unit.measure} a {UNIT_OF_CLASS[name].removesuffix('s')}"
        for name, load in loads.items()
        if unit.measure != "vehicles"
    ]
    assumed += [f"{days_per_year:g} days a year"] if unit.yearly else []
    return f"Demand was converted at an assumed {', '.join(assumed)}." if assumed else ""
