"""The page's tables, as text."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from freightsweep.analysis import standings
from freightsweep.errors import counted, listing
from freightsweep.reporting.analyses import Analyses, link_frame
from freightsweep.reporting.charts import MOST_BARS, leading, scope
from freightsweep.reporting.words import amount, label, percent, quoted, sentences
from freightsweep.store.variables import CONVERGED, STATUSES
from freightsweep.vocabulary import UNIT_OF_CLASS, UNIT_OF_MODE

MOST_ROWS = 10


class PageTable(NamedTuple):
    title: str
    caption: str
    columns: dict[str, list[str]]
    text_columns: int = 1  # the rest hold numbers


def ranking(analyses: Analyses, axis: str) -> PageTable:
    table = analyses.rankings[axis]
    rows = leading(table, MOST_BARS)
    marks = np.select([rows["within_gap"], rows["tied"]], [" ~", " ="], "")
    columns = {
        "Option": [*map(label, rows["option"])],
        "Saving a day": [
            amount(saved) + mark for saved, mark in zip(rows["benefit"], marks, strict=True)
        ],
    }
    caption = f"In {analyses.unit}."
    if rows["penalty_benefit"].any():
        columns["In travel"] = [*map(amount, rows["travel_benefit"])]
        columns["In penalty"] = [*map(amount, rows["penalty_benefit"])]
    if rows["cases"].max() > 1:
        names = {"worst": "Worst case", "best": "Best case", "regret": "Largest regret"}
        columns |= {title: [*map(amount, rows[name])] for name, title in names.items()}
        columns["Comes first"] = [*map(percent, rows["first_share"])]
        caption += " A case is one setting of the other axes."
        caption += " Regret is the shortfall from a case's best option."
    if "cost" in rows:
        columns["Cost"] = [*map(amount, rows["cost"])]
        columns["Saving per million"] = [
            "free" if np.isinf(ratio) else amount(1e6 * ratio) for ratio in rows["benefit_per_cost"]
        ]
    caption = sentences(caption, *standings.mark_notes(table, rows), scope(table, rows))
    return PageTable("", caption, columns)


def other_demand(analyses: Analyses, axis: str) -> Iterator[PageTable]:
    table = analyses.rankings[axis]
    changes = -table[table["changes_demand"]].set_index("option")["benefit"]
    if len(shown := changes[changes.abs().nlargest(MOST_ROWS).index]):
        columns = {"Option": [*map(label, shown.index)], "Change in cost": [*map(amount, shown)]}
        caption = sentences(
            f"The mean against {quoted(table.attrs['baseline'])}, in {analyses.unit} a day.",
            "The freight is not the same, so a lower cost is no saving.",
            _first_of(len(changes), "largest"),
        )
        yield PageTable(f"Options of {axis} that change the demand", caption, columns)


def bottlenecks(analyses: Analyses) -> Iterator[PageTable]:
    if (rows := analyses.bottlenecks.head(MOST_ROWS)).empty:
        return
    columns = _link_columns(rows)
    columns["Peak load against capacity"] = [*map(percent, rows["peak_volume_capacity"])]
    if analyses.axes:
        columns["Scenarios over"] = [*map(percent, rows["over_capacity_share"])]
    if "year" in analyses.axes and "first_year" in rows:
        columns["First year over"] = [*map(label, rows["first_year"])]
    caption = _first_of(len(analyses.bottlenecks), "fullest")
    yield PageTable("Links over capacity", caption, columns, 2)


def varying_links(analyses: Analyses) -> Iterator[PageTable]:
    if analyses.variance is None:
        return
    links = link_frame(analyses.variance.isel(link=slice(2 * MOST_ROWS)))
    varies = links["unique"] & (links["load_std"] > 1e-9 * links["load_mean"])
    rows = links[varies].drop_duplicates("link_id").head(MOST_ROWS)
    if len(rows):
        names = {"load_min": "Least", "load_mean": "Mean", "load_max": "Most"}
        columns = _link_columns(rows) | {
            "Load": [f"{UNIT_OF_MODE[mode]} a day" for mode in rows["mode"]]
        }
        columns |= {title: [*map(amount, rows[name])] for name, title in names.items()}
        caption = "Ordered in truck equivalents. A road's load is that of one direction."
        yield PageTable("Loads that vary most", caption, columns, 3)


def unserved(analyses: Analyses) -> Iterator[PageTable]:
    """Each class's worst scenario, and the pairs that are stranded there."""
    for name in analyses.unserved["demand_class"].values:
        lost = analyses.unserved.sel(demand_class=name, drop=True)
        if not (count := int((lost > 0).sum())):
            continue
        worst, unit = analyses.place_of_most(lost), UNIT_OF_CLASS[name]
        data = analyses.data.isel(worst)
        share = float(lost.max() / data["demand"].sel(demand_class=name))
        caption = f"{amount(float(lost.max()))} {unit} a day, {percent(share)} of their demand"
        if analyses.axes:
            caption = (
                f"In {counted(count, 'scenario')}. The worst is {analyses.name(worst)}: {caption}"
            )
        columns = {}
        if "pair_unserved" in data:
            pairs = pd.Series(data["pair_unserved"].values)[data["pair_class"].values == name]
            top = pairs[pairs > 0].nlargest(MOST_ROWS)
            ends = {"From zone": "pair_origin", "To zone": "pair_destination"}
            columns = {
                title: [*map(label, data[end].values[top.index])] for title, end in ends.items()
            }
            columns[f"{unit.capitalize()} a day"] = [*map(amount, top)]
            caption += f". {_first_of(int((pairs > 0).sum()), 'largest')}"
        yield PageTable(f"Stranded {unit}", caption, columns, 2)


def unfinished(analyses: Analyses) -> Iterator[PageTable]:
    status = analyses.data["status"].values
    # Failures first, then the unconverged, then the pending.
    order = np.argsort(-status.ravel(), kind="stable")
    if not len(found := order[status.ravel()[order] != CONVERGED]):
        return
    gaps = analyses.data["gap"].transpose(*analyses.axes).values
    places = [np.unravel_index(at, status.shape) for at in found[:MOST_ROWS]]
    columns = {
        "Scenario": [
            analyses.name(dict(zip(analyses.axes, map(int, at), strict=True))) for at in places
        ],
        "State": [STATUSES[int(status[at])].replace("_", " ") for at in places],
        "Gap": [f"{gaps[at]:.1e}" if np.isfinite(gaps[at]) else "" for at in places],
    }
    caption = f"{_first_of(len(found), 'first')} No finding or chart of costs uses them."
    yield PageTable("Unfinished scenarios", caption.strip(), columns, 2)


def settings(analyses: Analyses) -> PageTable:
    attrs = analyses.data.attrs
    rows = {
        "Network": label(attrs.get("network", "")),
        **{f"Axis: {axis}": _values(analyses.data[axis].values) for axis in analyses.axes},
        **{f"Fixed: {axis}": label(value) for axis, value in analyses.fixed.items()},
        **{
            group.capitalize(): ", ".join(
                f"{name} {label(value)}" for name, value in attrs[group].items()
            )
            for group in ("model", "solver", "versions")
            if group in attrs
        },
    }
    return PageTable("Settings", "", {"Setting": list(rows), "Value": list(rows.values())}, 2)


def _values(labels: np.ndarray) -> str:
    return listing(map(label, labels), 20)


def _link_columns(rows: pd.DataFrame) -> dict[str, list[str]]:
    return {"Link": [*map(label, rows["title"])], "Mode": rows["mode"].tolist()}


def _first_of(count: int, which: str) -> str:
    return f"These are the {which} {MOST_ROWS} of {count:,}." if count > MOST_ROWS else ""
