"""The charts: rankings, response curves, shares of variance and convergence."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from freightsweep.analysis.standings import alternatives
from freightsweep.reporting import words
from freightsweep.reporting.analyses import Analyses
from freightsweep.reporting.figure import (
    BLUE,
    DISTINCT,
    INK,
    NAMES,
    ORDERED,
    VERMILION,
    Figure,
    Spec,
    keys,
    number,
    records,
    text,
)

MOST_BARS, MOST_CURVES, MOST_POINTS = 16, len(DISTINCT), 60

_PARTS = {"travel": "Travel", "penalty": "Penalty for unserved demand"}
_AMOUNT = {
    "labelExpr": "replace(format(datum.value, abs(datum.value) < 1000 ? '~r' : '~s'), 'G', 'B')",
    "tickCount": 6,
}


def leading(ranking: pd.DataFrame, most: int = MOST_BARS) -> pd.DataFrame:
    """The options of most effect and the best of all; the most harmful first if none is a gain."""
    others = alternatives(ranking)
    is_gain = others["benefit"] > others["uncertainty"]
    effect = others["benefit"].abs().mask(is_gain & (is_gain.cumsum() == 1), np.inf)
    return others.loc[effect.nlargest(most).index].sort_values(
        "benefit", ascending=not is_gain.any()
    )


def scope(ranking: pd.DataFrame, shown: pd.DataFrame) -> str:
    """What a figure or table of these options' savings leaves out, and what to beware of."""
    count = len(alternatives(ranking))
    cut = f"Of {count:,} options, these {len(shown)} have the most effect or save the most."
    return words.sentences(
        cut if len(shown) < count else "",
        ranking.attrs["penalty_caveat"] if shown["low_penalty"].any() else "",
    )


def ranking(analyses: Analyses, axis: str) -> Figure:
    whole = analyses.rankings[axis]
    table = leading(whole)
    table = table.assign(option=table["option"].map(words.label), key=keys(table["option"]))
    parts = {f"{part}_benefit": name for part, name in _PARTS.items()}
    parts = {column: name for column, name in parts.items() if table[column].any()} or parts
    bars = table.rename(columns=parts).melt(
        ["key", "option"], list(parts.values()), "part", "saving"
    )
    title, cases = f"Saving, {analyses.unit} a day", int(whole["cases"].max())
    layers = [
        {
            "data": {"values": records(bars)},
            "mark": {"type": "bar", "height": 16},
            "encoding": {
                "x": number("saving", title, axis=_AMOUNT),
                "color": _part_colour(len(parts)),
                "tooltip": [text("option", "Option"), text("part", "Part"), _exact("saving")],
            },
        },
        {
            "data": {"values": records(table[["key", "worst", "best"]])},
            "mark": {"type": "errorbar", "ticks": {"size": 8}, "color": INK},
            "encoding": {
                "x": number("worst", title),
                "x2": {"field": "best"},
                "tooltip": {"value": None},
            },
        },
    ]
    spec = {
        "width": 700,
        "height": {"step": 28},
        "encoding": {"y": text("key", sort=None, axis=NAMES)},
        "layer": layers if cases > 1 else layers[:1],
    }
    caption = (
        f"Savings are against {words.quoted(whole.attrs['baseline'])}; a negative one is a harm."
    )
    if cases > 1:
        caption += (
            f" Bars are means over {cases:,} cases, and whiskers span the worst and the best."
        )
    caption = words.sentences(caption, scope(whole, table))
    return Figure(_file_name("ranking", axis), f"Ranking of {axis}", caption, spec)


def saving_curves(analyses: Analyses, axis: str, parameter: str) -> Figure:
    table = analyses.rankings[axis]
    shown = leading(table, MOST_CURVES)
    options = shown["option"].tolist()
    where, held = _slice(analyses, parameter, axis)
    travel, penalty = (
        cost.isel({**where, axis: 0}, drop=True) - cost.isel(where, drop=True).sel({axis: options})
        for cost in analyses.costs.values()
    )
    # Travel has no panel of its own, where stranding freight would look like a saving.
    panels = {f"Saving, {analyses.unit} a day": travel + penalty}
    if penalty.fillna(0).any():
        panels["Of which, in the penalty"] = penalty
    spec = _curves(panels, parameter, axis, {"range": DISTINCT}, 700 // len(panels))
    against = f"Against {words.quoted(table.attrs['baseline'])}."
    caption = words.sentences(against, held, scope(table, shown))
    return Figure(_file_name("saving", axis), f"Saving from {axis}, by {parameter}", caption, spec)


def response(analyses: Analyses, parameter: str) -> Figure:
    other = next((axis for axis in analyses.parameters if axis != parameter), None)
    where, held = _slice(analyses, parameter, other)
    if other:
        where[other] = _spaced(analyses.data[other], MOST_CURVES)
    time_unit = analyses.data.attrs.get("time_unit", "hours")
    arrays = {
        **{f"{part.capitalize()}, {analyses.unit} a day": analyses.costs[part] for part in _PARTS},
        **{
            f"Mean {name} trip, {time_unit}": analyses.mean_trip.sel(demand_class=name)
            for name in analyses.mean_trip["demand_class"].values
        },
    }
    panels = {title: array.isel(where, drop=True) for title, array in arrays.items()}
    panels = {title: array for title, array in panels.items() if array.fillna(0).any()} or panels
    spec = _curves(panels, parameter, other, ORDERED, min(980 // len(panels) - 55, 400))
    caption = f"{held} The vertical scales need not start at zero.".strip()
    return Figure(_file_name("response", parameter), f"Response to {parameter}", caption, spec)


def variance(shares: pd.DataFrame) -> Figure:
    """A penalty that varies would swamp the travel, so each part has its own bars."""
    parts = [name for part, name in _PARTS.items() if shares[part].any()] or [_PARTS["travel"]]
    size = shares.max(axis=1)
    largest = size.nlargest(int(np.clip((size >= 0.001).sum(), 5, 10))).index
    table = shares.loc[largest].rename(columns=_PARTS).reset_index()
    bars = table.assign(key=keys(table["term"])).melt(["key", "term"], parts, "part", "share")
    spec = {
        "width": 660,
        "height": {"step": 24 if len(parts) == 1 else 15},
        "data": {"values": records(bars.assign(note=bars["share"].map(words.percent)))},
        "encoding": {
            "y": text("key", sort=None, axis=NAMES),
            "yOffset": text("part", sort=None),
            "x": number(
                "share",
                "Share of variance",
                axis={"format": "%", "tickCount": 5},
                scale={"domain": [0, 1]},
            ),
        },
        "layer": [
            {"mark": "bar", "encoding": {"color": _part_colour(len(parts))}},
            {
                "mark": {"type": "text", "align": "left", "dx": 5},
                "encoding": {"text": text("note")},
            },
        ],
    }
    caption = "A pair of axes holds only what the two do together, beyond what each does alone."
    if len(table) < len(shares):
        caption += f" These are the largest {len(table)} of {len(shares)} terms."
    return Figure("sensitivity", "What moves the cost", caption, spec)


def convergence(analyses: Analyses) -> Iterator[Figure]:
    solved = analyses.data[["gap", "iterations"]].compute()
    gap, iterations = (solved[name].values.ravel() for name in solved)
    if not (is_solved := np.isfinite(gap) & np.isfinite(iterations)).sum() > 1:
        return
    table = pd.DataFrame({"gap": np.maximum(gap, 1e-16), "iterations": iterations})[is_solved]
    table["state"] = np.where(
        analyses.selection.converged.values.ravel()[is_solved], "converged", "not converged"
    )
    # Rounding merges scenarios, which bounds the points however many there are.
    table["gap"] = 10 ** np.log10(table["gap"]).round(1)
    table["iterations"] = table["iterations"].map(lambda count: float(f"{count:.2g}"))
    points = table.value_counts().reset_index()
    points["gap"] = points["gap"].map("{:.2g}".format)  # as text, which keeps the smallest
    states = {"domain": ["converged", "not converged"], "range": [BLUE, VERMILION]}
    spec = {
        "width": 760,
        "height": 200,
        "data": {"values": records(points), "format": {"parse": {"gap": "number"}}},
        "mark": {"type": "point", "filled": True},
        "encoding": {
            "x": number(
                "iterations", "Iterations", axis={"tickMinStep": 1, "tickCount": 8, "format": ",d"}
            ),
            "y": number(
                "gap",
                "Relative gap",
                scale={"type": "log"},
                axis={"format": ".0e", "tickCount": 3, "grid": False},
            ),
            "color": text("state", scale=states),
            "shape": text(
                "state", scale={"domain": states["domain"], "range": ["circle", "triangle"]}
            ),
            "size": number(
                "count",
                "Scenarios",
                scale={"range": [40, 300], "zero": False},
                legend={"tickMinStep": 1, "tickCount": 3, "format": ",d"},
            ),
            "tooltip": [number("count", "Scenarios"), number("gap", "Gap", format=".1e")],
        },
    }
    caption = "The gap is the share of cost that users could still save by changing route."
    yield Figure("convergence", "Where the solver stopped", caption, spec)


def _slice(analyses: Analyses, parameter: str, series: str | None) -> tuple[dict[str, Any], str]:
    """The other axes are held still, not averaged, so an unfinished scenario is a hole."""
    held = {axis: at for axis, at in analyses.reference.items() if axis not in (parameter, series)}
    caption = f"At {analyses.name(held)}." if held else ""
    if (size := analyses.data.sizes[parameter]) > MOST_POINTS:
        caption += f" Drawn through {MOST_POINTS} of the {size:,} values."
    return {**held, parameter: _spaced(analyses.data[parameter], MOST_POINTS)}, caption


def _spaced(axis: xr.DataArray, most: int) -> np.ndarray:
    ranks = np.linspace(0, axis.size - 1, min(most, axis.size)).round().astype(int)
    return np.argsort(axis.values)[ranks]


def _curves(
    panels: dict[str, xr.DataArray], parameter: str, series: str | None, colours: Spec, width: int
) -> Spec:
    charts = []
    for title, array in panels.items():
        labels = array[series].values if series else [""]
        table = array.transpose(..., parameter).values.reshape(len(labels), -1)
        x = array[parameter].values
        rows = pd.DataFrame(
            {
                "series": np.repeat([*map(words.label, labels)], len(x)),
                "key": np.repeat(keys(labels), len(x)),
                "x": np.tile(x, len(labels)),
                "y": table.ravel(),
            }
        )
        ticks = {"values": x[np.isfinite(x)].tolist()} if len(x) <= 4 else {"tickCount": 4}
        encoding = {
            "x": number(
                "x",
                parameter,
                scale={"zero": False, "nice": False, "padding": 8},
                axis={"format": ".8~r", "grid": False, **ticks},
            ),
            "y": number(
                "y", scale={"zero": colours is not ORDERED}, axis=_AMOUNT | {"labelFlush": True}
            ),
            # Without its colon, an axis called `constructor` would stop Vega.
            "color": text("key", f"{series}:", sort=None, scale=colours, legend=NAMES)
            if series
            else {"value": BLUE},
            "tooltip": [
                *([text("series", "Line")] if series else []),
                number("x", "At", format=".8~r"),
                _exact("y"),
            ],
        }
        mark = {"type": "line", "point": len(x) <= 20, "invalid": "break-paths-show-domains"}
        charts.append(
            {
                "title": title,
                "width": width,
                "height": 210,
                "data": {"values": records(rows)},
                "mark": mark,
                "encoding": encoding,
            }
        )
    return {"hconcat": charts}


def _part_colour(parts: int) -> Spec:
    scale = {"domain": list(_PARTS.values()), "range": DISTINCT[:2]}
    return text("part", scale=scale, legend={"orient": "top"} if parts > 1 else None)


def _exact(field: str) -> Spec:
    return number(field, "Value", format=",.4~r")


def _file_name(kind: str, axis: str) -> str:
    return f"{kind}-" + re.sub(r"[^\w .-]", "_", axis)
