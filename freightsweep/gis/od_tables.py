"""Tables of origins and destinations, in vehicles or by weight, as one demand table of ours."""

import numpy as np
import pandas as pd

from freightsweep.errors import Finding, raise_on_errors
from freightsweep.gis.attributes import read_mapped
from freightsweep.gis.description import DemandEntry, Listed
from freightsweep.inputs import fields
from freightsweep.inputs.loads import daily_demand, loads_note
from freightsweep.study.settings import VehicleLoads
from freightsweep.vocabulary import CLASSES

_KEYS = ("origin", "destination", "year")


def read_pairs(
    listed: Listed[DemandEntry], zones: pd.Series, loads: VehicleLoads, findings: list[Finding]
) -> pd.DataFrame:
    """A row for each of the table's, a day. `attrs["notes"]` say what was assumed."""
    table, _ = read_mapped(listed, fields.DEMAND)
    unit = listed.entry.unit
    ends = {end: table.references(end, zones, "zone") for end in _KEYS[:2]}
    pairs = pd.DataFrame({end: zones.to_numpy()[np.maximum(at, 0)] for end, at in ends.items()})
    if "year" in table:
        table.require("year", fix="Give every row a year.")
        pairs["year"] = table.numbers("year")
        table.flag(pairs.year % 1 > 0, "year", "{value} is not a year.", "Give one such as 2040.")
    used = {name: getattr(loads, name) for name in CLASSES if name in table}
    for name, load in used.items():
        table.flag(table.blank(name), name, "It is blank, and read as 0.", "", "warning")
        amount = np.nan_to_num(table.numbers(name))
        pairs[name], tons = daily_demand(amount, unit, load, loads.days_per_year)
        if tons is not None:
            pairs[f"{name}_tons"] = tons
    findings += raise_on_errors(table.findings)
    pairs.attrs["notes"] = (*table.notes, loads_note(unit, used, loads.days_per_year))
    return pairs


def summed(tables: list[pd.DataFrame]) -> pd.DataFrame:
    """One row for each pair and year."""
    rows = pd.concat(tables)
    keys = [key for key in _KEYS if key in rows]
    demand = rows.groupby(keys, as_index=False).sum()
    demand = demand[[field.name for field in fields.DEMAND if field.name in demand]]
    notes = [note for table in tables for note in table.attrs["notes"] if note]
    demand.attrs["notes"] = tuple(dict.fromkeys(notes))
    return demand.astype({"year": int}) if "year" in keys else demand
