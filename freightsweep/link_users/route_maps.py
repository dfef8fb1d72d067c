"""Maps of some freight's routes, and of how they change, over the rest of the network in grey."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from freightsweep.engine.problem import Floats, Mask
from freightsweep.inputs.network import Network
from freightsweep.reporting import words
from freightsweep.reporting.canvas import WIDTH, place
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
from freightsweep.reporting.pictures import Picture
from freightsweep.vocabulary import MODES, UNIT_OF_MODE

ROUTES, CHANGES = "link-users", "link-changes"
WIDEST, THINNEST = 12, 0.7
FAINTEST = 0.002
MOST_NAMES = 12
BY_MODE = {"road": BLUE, "rail": "#009e73"}
BY_SIGN = {"more": VERMILION, "less": BLUE}

_ENDS = {"x2": {"field": "x2"}, "y2": {"field": "y2"}}
_STROKES = {"symbolType": "stroke", "symbolSize": 300}


class Backdrop(NamedTuple):
    network: Network
    network_name: str
    is_open: Mask  # (L,)
    is_chosen: Mask  # (L,)
    unit: Floats  # (3,) by mode, so that lines as wide carry as much
    zones: list[pd.DataFrame]  # the users' origins, and their destinations


def route_map(backdrop: Backdrop, flow: Floats, attrs: Mapping[str, Any]) -> Picture:
    title = f"Freight that crosses {words.label(attrs['subject'])}"
    scenario = words.scenario(attrs["before"])
    caption = words.sentences(f"{scenario}." if scenario else "", "Its whole routes are shown.")
    return _picture(Figure(ROUTES, title, caption, {}), backdrop, flow, attrs)


def change_map(backdrop: Backdrop, change: Floats, attrs: Mapping[str, Any]) -> Picture:
    title = f"Where the users of {words.label(attrs['subject'])} go instead"
    caption = (
        f"{words.scenario(attrs['after'])}, against {words.scenario(attrs['before'])}. "
        "Only the pairs of zones whose freight crossed are counted."
    )
    return _picture(Figure(CHANGES, title, caption, {}), backdrop, change, attrs)


def _picture(
    figure: Figure, backdrop: Backdrop, amount: Floats, attrs: Mapping[str, Any]
) -> Picture:
    links = _with_positions(backdrop.network)
    canvas = place(links, backdrop.network_name)
    links[["x", "y", "x2", "y2"]] = canvas.ends
    links["amount"] = amount
    ends = np.sort(links[["from_node", "to_node"]].to_numpy(str), axis=1)
    lines = links.assign(one=ends[:, 0], other=ends[:, 1], open=backdrop.is_open)
    lines = lines.assign(chosen=backdrop.is_chosen).groupby(
        ["mode", "one", "other"], as_index=False
    )
    lines = lines.agg(
        dict.fromkeys(["x", "y", "x2", "y2"], "first")
        | {"amount": "sum", "open": "any", "chosen": "any"}
    )
    is_placed = lines[["x", "y", "x2", "y2"]].notna().all(axis=1)
    is_lost = ~is_placed & (lines["amount"] != 0)
    lines = lines[is_placed].drop(columns=["one", "other"])
    chosen = lines[lines["chosen"]]
    rings = pd.DataFrame({axis: (chosen[axis] + chosen[f"{axis}2"]) / 2 for axis in "xy"})

    layers = [
        _land(canvas.outlines),
        _rules(lines[lines["open"]], {"color": "#cfd4d9", "strokeWidth": 0.6}),
        *_freight(lines[lines["mode"] != "terminal"], backdrop.unit, figure.name == CHANGES),
        _marks(rings, {"type": "point", "size": 420, "color": INK, "strokeWidth": 2}),
        *_names(backdrop, links),
    ]
    spec = {
        "width": WIDTH,
        "height": canvas.height,
        "encoding": {
            axis: number(axis, axis=None, scale={"domain": [0, most], "nice": False})
            for axis, most in (("x", WIDTH), ("y", canvas.height))
        },
        "layer": layers,
        "resolve": {"scale": {"strokeWidth": "independent"}},
    }
    caption = words.sentences(
        figure.caption,
        "A line adds both directions, rail is dashed, and a ring marks a chosen link.",
        f"Lines under {FAINTEST:.1%} of the widest are left out.",
        "The layout is schematic, not geographic." if canvas.is_schematic else "",
        "Links with no coordinates are left out." if is_lost.any() else "",
    )
    is_synthetic = any("synthetic" in note.casefold() for note in attrs["notes"])
    return Picture(figure.name, figure._replace(caption=caption, spec=spec).for_file(is_synthetic))


def _with_positions(network: Network) -> pd.DataFrame:
    links = network.links[["from_node", "to_node", "mode", "length"]].copy()
    nodes = network.nodes.set_index("node_id")
    for end in ("from", "to"):
        for axis in nodes.columns.intersection(["lon", "lat", "x", "y"]):
            links[f"{end}_{axis}"] = links[f"{end}_node"].map(nodes[axis])
    return links


def _freight(lines: pd.DataFrame, unit: Floats, is_change: bool) -> list[Spec]:
    unit_of = dict(zip(MODES, unit, strict=True))
    common = lines["amount"].abs() * lines["mode"].map(unit_of)
    widest = common.max()
    lines = lines[common > FAINTEST * widest]
    kind = np.where(lines["amount"] > 0, "more", "less") if is_change else lines["mode"]
    lines = lines.assign(size=lines["amount"].abs(), kind=kind).sort_values("size")
    colours = BY_SIGN if is_change else {m: c for m, c in BY_MODE.items() if m in set(kind)}
    colour = text(
        "kind",
        "Freight" if is_change else "Mode",
        scale={"domain": list(colours), "range": list(colours.values())},
        legend=_STROKES | {"symbolStrokeWidth": 5},
    )
    layers = []
    for mode, own in lines.groupby("mode"):
        title = f"{UNIT_OF_MODE[mode]} a day"
        width = number(
            "size",
            f"Change in {title}" if is_change else title.capitalize(),
            scale={"domain": [0, widest / unit_of[mode]], "range": [THINNEST, WIDEST]},
            legend=_STROKES | {"symbolStrokeColor": MUTED, "format": ",.6~r", "tickCount": 4},
        )
        layers.append(_rules(own, {"strokeCap": "round"}, stroke=colour, strokeWidth=width))
        if mode == "rail":  # sleepers tell a track from a road where colour does not
            layers.append(_rules(own, {"color": "white", "strokeDash": [2, 5], "opacity": 0.8}))
    return layers


def _names(backdrop: Backdrop, links: pd.DataFrame) -> list[Spec]:
    """The main origins and destinations, as far as their names do not collide."""
    tails = links[["from_node", "x", "y"]].set_axis(["node", "x", "y"], axis=1)
    heads = links[["to_node", "x2", "y2"]].set_axis(["node", "x", "y"], axis=1)
    nodes = pd.concat([tails, heads]).dropna().drop_duplicates("node")
    zones = pd.concat(backdrop.zones).sort_values("share", ascending=False, kind="stable")
    zones = zones.merge(backdrop.network.zones).merge(nodes, left_on="node_id", right_on="node")
    places: list[tuple[float, float, str]] = []
    for zone in zones.head(2 * MOST_NAMES).itertuples():
        if all(abs(zone.x - x) > 75 or abs(zone.y - y) > 24 for x, y, _ in places):
            places.append((zone.x, zone.y, words.label(zone.name.partition(",")[0] or zone.zone)))
    named = pd.DataFrame(places[:MOST_NAMES], columns=["x", "y", "name"])
    label = {"type": "text", "dy": -13, "fontSize": 11, "fontWeight": 600, "color": INK}
    halo = {"stroke": "white", "strokeWidth": 3, "strokeJoin": "round", "opacity": 0.85}
    return [
        _marks(named, {"type": "circle", "size": 30, "color": INK, "opacity": 1}),
        *(_marks(named, mark, text=text("name")) for mark in (label | halo, label)),
    ]


def _land(outlines: list[dict[str, Any]]) -> Spec:
    return {
        "data": {"values": outlines},
        "transform": [{"flatten": ["x", "y"]}],
        "mark": {"type": "line", "fill": "#f3f2ee", "stroke": "#e0dfd8", "strokeWidth": 0.7},
        "encoding": {"detail": text("ring"), "order": {"value": None}},
    }


def _rules(lines: pd.DataFrame, mark: Spec, **encoding: Spec) -> Spec:
    return _marks(lines, {"type": "rule", **mark}, **_ENDS, **encoding)


def _marks(rows: pd.DataFrame, mark: Spec, **encoding: Spec) -> Spec:
    return {"data": {"values": records(rows)}, "mark": mark, "encoding": encoding}
