"""Flow maps and difference maps. Each draws the rows of `MapData.rows`, under the name `lines`."""

import numpy as np
import pandas as pd

from freightsweep.reporting import words
from freightsweep.reporting.analyses import Analyses
from freightsweep.reporting.canvas import WIDTH
from freightsweep.reporting.figure import (
    BLUE,
    INK,
    MUTED,
    VERMILION,
    Figure,
    Spec,
    number,
    records,
    text,
)
from freightsweep.reporting.map_data import MapData
from freightsweep.vocabulary import UNIT_OF_MODE

WIDEST, THINNEST = 13, 0.6
GREY = "#b4bcc4"
# The upper end of each band of load over capacity. Blue against orange and red, with steps of
# lightness, stays legible under colour blindness.
BANDS = {
    "under 50%": (0.5, "#8fc1dd"),
    "50 to 80%": (0.8, "#3a83bf"),
    "80 to 100%": (1.0, "#f9b04f"),
    "100 to 120%": (1.2, "#e34a33"),
    "over 120%": (1e39, "#7f0021"),
}
NO_BAND = "unused or no limit"
CHANGES = {"more": VERMILION, "less": BLUE, "about the same": GREY}
# As shares of the largest load: smaller changes are grey, and the widest line is no smaller.
LEAST_CHANGE, LEAST_WIDEST_CHANGE = 0.001, 0.02
MOST_PLACE_NAMES = 22

_TERMINAL_END = {"road": ["x", "y"], "rail": ["x2", "y2"]}
_IS_TERMINAL = "datum.mode == 'terminal'"
_IS_OPEN = "isValid(datum.time)"


def maps(analyses: Analyses, map_data: MapData) -> list[Figure]:
    """Of the scenario shown. A sweep of one scenario has no difference maps."""
    if np.isnan(map_data.frames).all():
        return []
    rows = map_data.rows(map_data.shown)
    places = {f"{mode}_places": _places(rows, mode) for mode in _TERMINAL_END}
    datasets = {"lines": records(rows), "outlines": map_data.canvas.outlines, **places}
    name = words.scenario(analyses.fixed), analyses.name(map_data.shown)
    shown = ", ".join(filter(None, name))
    if not analyses.selection.converged[map_data.shown]:
        shown += " (this scenario has not converged)"
    schematic = "The layout is schematic, not geographic." if map_data.canvas.is_schematic else ""

    figures = []
    for mode in _modes(rows):
        unit = UNIT_OF_MODE[mode]
        views = {"flow": (f"{unit.capitalize()} a day by {mode}", shown)}
        if analyses.axes:
            against = f"{shown}, against {analyses.name(map_data.baseline)}"
            views["difference"] = (f"Change in {unit} a day by {mode}", against)
        for view, (title, caption) in views.items():
            spec = _map(analyses, map_data, mode, view) | {"datasets": datasets}
            caption = words.sentences(f"{caption}." if caption else "", schematic)
            figures.append(Figure(f"{mode}-{view}", title, caption, spec))
    return figures


def _modes(rows: pd.DataFrame) -> list[str]:
    """Road and rail, if the network has them; the one that changes more comes first."""
    sums = rows.assign(change=(rows["load"] - rows["base_load"]).abs()).groupby("mode")
    change = (sums["change"].sum() / sums["load"].sum()).fillna(0)
    return sorted((mode for mode in ("road", "rail") if mode in change), key=lambda m: -change[m])


def _map(analyses: Analyses, map_data: MapData, mode: str, view: str) -> Spec:
    largest = {
        kind: float(np.nanmax(map_data.frames[..., 0, map_data.lines["mode"] == kind], initial=0))
        or 1.0
        for kind in (mode, "terminal")
    }
    unit = f"{UNIT_OF_MODE[mode].capitalize()} a day"
    if view == "flow":
        steps = "".join(f"datum.ratio <= {end} ? '{band}' : " for band, (end, _) in BANDS.items())
        size, band = "datum.load", f"!(datum.ratio > 0) ? '{NO_BAND}' : {steps}''"
        colours = {band: colour for band, (_, colour) in BANDS.items()} | {NO_BAND: GREY}
        titles, widest = (unit, "Load against capacity"), largest[mode]
    else:
        least = f"{LEAST_CHANGE} * ({_IS_TERMINAL} ? {largest['terminal']} : {largest[mode]})"
        size = "abs(datum.change)"
        band = f"{size} < {least} ? 'about the same' : datum.change > 0 ? 'more' : 'less'"
        colours, titles = CHANGES, (f"Change in {unit.lower()}", "Against the baseline")
        widest = LEAST_WIDEST_CHANGE * largest[mode]

    colour = text(
        "band",
        titles[1],
        scale={"domain": list(colours), "range": list(colours.values())},
        legend={"symbolType": "stroke", "symbolStrokeWidth": 5, "symbolSize": 300},
    )
    width = number(
        "size",
        titles[0],
        scale={"domain": {"unionWith": [0, widest]}, "range": [THINNEST, WIDEST]},
        legend={
            "symbolType": "stroke",
            "symbolStrokeColor": MUTED,
            "symbolSize": 300,
            "format": ",.6~r",
            "tickCount": 4,
        },
    )
    freight = {
        "data": {"name": "lines"},
        "transform": [
            {"filter": f"datum.mode == '{mode}' || {_IS_TERMINAL}"},
            # A link that is open in neither scenario has not been built.
            {"filter": f"isValid(datum.load) && ({_IS_OPEN} || isValid(datum.base_time))"},
            {
                "calculate": "isValid(datum.base_load) ? datum.load - datum.base_load : null",
                "as": "change",
            },
            *([{"filter": "isValid(datum.change)"}] if view == "difference" else []),
            {"calculate": size, "as": "size"},
            {"calculate": band, "as": "band"},
            {"calculate": _details(analyses), "as": "details"},
        ],
        "layer": [*_link_layers(colour, width), *_terminal_layers(map_data, mode, colours)],
    }
    return {
        "width": WIDTH,
        "height": map_data.canvas.height,
        "encoding": {
            "x": number("x", axis=None, scale={"domain": [0, WIDTH], "nice": False}),
            "y": number(
                "y", axis=None, scale={"domain": [0, map_data.canvas.height], "nice": False}
            ),
        },
        "layer": [_LAND, freight, *_place_names(mode)],
    }


def _link_layers(colour: Spec, width: Spec) -> list[Spec]:
    ends = {"x2": {"field": "x2"}, "y2": {"field": "y2"}}
    is_link = {"filter": f"!({_IS_TERMINAL})"}
    return [
        {
            "name": "links",
            "transform": [is_link],
            "mark": {"type": "rule", "strokeCap": "round"},
            "encoding": ends | {"stroke": colour, "strokeWidth": width, "order": number("size")},
        },
        {
            "name": "closed",
            "transform": [is_link, {"filter": f"!{_IS_OPEN}"}],
            "mark": {"type": "rule", "color": INK, "strokeWidth": 2, "strokeDash": [3, 3]},
            "encoding": ends,
        },
        {  # Unseen and wide, since a hairline is hard to point at.
            "name": "targets",
            "transform": [is_link],
            "mark": {"type": "rule", "strokeWidth": 8, "color": INK, "opacity": 0},
            "encoding": ends | {"tooltip": {"field": "details"}},
        },
    ]


def _terminal_layers(map_data: MapData, mode: str, colours: dict[str, str]) -> list[Spec]:
    if not (map_data.lines["mode"] == "terminal").any():
        return []
    cross = "M-1,-.6L-.6,-1L0,-.4L.6,-1L1,-.6L.4,0L1,.6L.6,1L0,.4L-.6,1L-1,.6L-.4,0Z"
    shape = text(
        "state",
        "Terminals",
        scale={"domain": ["open", "closed"], "range": ["diamond", cross]},
        legend={"symbolFillColor": "white", "symbolStrokeColor": INK},
    )
    return [
        {
            "name": "terminals",
            "transform": [
                {"filter": _IS_TERMINAL},
                {"calculate": f"{_IS_OPEN} ? 'open' : 'closed'", "as": "state"},
                # A second colour scale would be merged with the links', and upset its legend.
                {"calculate": f"{colours}[datum.band]", "as": "fill"},
                *({"calculate": f"datum.{end}", "as": end[0]} for end in _TERMINAL_END[mode]),
            ],
            "mark": {"type": "point", "stroke": INK, "strokeWidth": 0.8, "opacity": 1},
            "encoding": {
                "shape": shape,
                "size": {"condition": {"test": _IS_OPEN, "value": 75}, "value": 220},
                "fill": text("fill", scale=None),
                "tooltip": {"field": "details"},
            },
        }
    ]


def _details(analyses: Analyses) -> str:
    """The expression for what hovering shows."""
    unit = "".join(f"datum.mode == '{m}' ? ' {u}' : " for m, u in UNIT_OF_MODE.items()) + "''"
    time_unit = " hours" if analyses.data.attrs.get("time_unit") == "hours" else ""
    details = {
        "title": "datum.name",
        "Link": "datum.ids",
        "Load a day": f"format(datum.load, ',.4~r') + ({unit})",
        "Against capacity": "datum.ratio > 0 ? format(datum.ratio, '.0%') : 'n/a'",
        "Travel time": f"{_IS_OPEN} ? format(datum.time, ',.3~r') + '{time_unit}' : 'closed'",
    }
    if analyses.axes:
        known = "!isValid(datum.change) ? 'n/a' : "
        details["Baseline load"] = known + "format(datum.base_load, ',.4~r')"
        details["Change"] = known + "format(datum.change, '+,.3~r')"
    return "{" + ", ".join(f"'{key}': {value}" for key, value in details.items()) + "}"


def _places(rows: pd.DataFrame, mode: str) -> list[dict[str, object]]:
    """The busiest terminals whose names do not collide, for the reader's bearings."""
    terminals = rows[rows["mode"] == "terminal"].sort_values("base_load", ascending=False)
    places: list[tuple[float, float, str]] = []
    for x, y, name in terminals[[*_TERMINAL_END[mode], "name"]].itertuples(index=False):
        if all(abs(x - other[0]) > 75 or abs(y - other[1]) > 30 for other in places):
            places.append((x, y, name.partition(",")[0]))
        if len(places) == MOST_PLACE_NAMES:
            break
    return records(pd.DataFrame(places, columns=["x", "y", "name"]))


def _place_names(mode: str) -> list[Spec]:
    mark = {"type": "text", "dy": -12, "fontSize": 11, "fontWeight": 600, "color": INK}
    halo = {"stroke": "white", "strokeWidth": 3, "strokeJoin": "round", "opacity": 0.85}
    layer = {"data": {"name": f"{mode}_places"}, "encoding": {"text": text("name")}}
    return [layer | {"mark": mark | halo}, layer | {"mark": mark}]


_LAND = {
    "data": {"name": "outlines"},
    "transform": [{"flatten": ["x", "y"]}],
    "params": [
        {
            "name": "zoom",
            "select": {"type": "interval", "zoom": "wheel![event.ctrlKey || event.metaKey]"},
            "bind": "scales",
        }
    ],
    "mark": {
        "type": "line",
        "fill": "#f3f2ee",
        "stroke": "#d5d4cd",
        "strokeWidth": 0.7,
        "strokeJoin": "round",
    },
    "encoding": {"detail": text("ring"), "order": {"value": None}},
}
