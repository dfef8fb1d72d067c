"""For each counted mode, flows against counts, and a map of the errors."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from freightsweep.counts.agreement import by_mode, measures
from freightsweep.counts.case import CountedCase
from freightsweep.counts.courses import courses_of, link_ends
from freightsweep.errors import counted, name_of
from freightsweep.reporting import canvas
from freightsweep.reporting.figure import (
    BLUE,
    MUTED,
    RULE,
    VERMILION,
    Figure,
    Spec,
    number,
    records,
    text,
)
from freightsweep.reporting.pictures import Picture
from freightsweep.tabular.writers import ENDS
from freightsweep.vocabulary import UNIT_OF_MODE

SIDE = 480
CLOSE = 0.2  # of the count
MOST_PIECES = 30_000  # beyond these, links are drawn straight, and then only the longest
COLOURS = {
    "flow too high": VERMILION,
    f"within {CLOSE:.0%}": "#7d8893",
    "flow too low": BLUE,
}
_LINE_ENDS = {"x2": {"field": "x2"}, "y2": {"field": "y2"}}


def plots(case: CountedCase, links: pd.DataFrame) -> Iterator[Picture]:
    is_synthetic = any("synthetic" in note.casefold() for note in case.plan.notes)
    labels = case.solved.scenario.labels
    scenario = f" {name_of(labels)}." if labels else ""
    high, close, low = COLOURS
    is_close = links["error"].abs() <= CLOSE * links["count"]
    links = links.assign(
        verdict=np.select([is_close, links["error"] > 0], [close, high], low),
        size=links["error"].abs(),
        link=case.sites.first_link,
    )
    for mode, rows in by_mode(links):
        for figure in (_scatter(mode, rows), _error_map(case, mode, rows)):
            figure = figure._replace(caption=figure.caption + scenario)
            yield Picture(figure.name, figure.for_file(is_synthetic))


def _colour(**legend: object) -> Spec:
    scale = {"domain": list(COLOURS), "range": list(COLOURS.values())}
    return text("verdict", "Against the count", scale=scale, legend=legend)


def _scatter(mode: str, rows: pd.DataFrame) -> Figure:
    unit = f"{UNIT_OF_MODE[mode]} a day"
    top = 1.04 * float(rows[["count", "flow"]].max(axis=None)) or 1.0
    axis = {"scale": {"domain": [0, top], "nice": False}, "axis": {"tickCount": 6}}
    spec = {
        "width": SIDE,
        "height": SIDE,
        "encoding": {
            "x": number("count", f"Count, {unit}", **axis),
            "y": number("flow", f"Flow, {unit}", **axis),
        },
        "layer": [
            {
                "data": {"values": [{"count": end, "flow": end} for end in (0, top)]},
                "mark": {"type": "line", "color": MUTED, "strokeWidth": 1, "strokeDash": [4, 4]},
            },
            {
                "data": {"values": records(rows[["link_id", "count", "flow", "verdict"]])},
                "mark": {"type": "circle", "size": 45, "opacity": 0.7},
                "encoding": {"color": _colour(), "tooltip": text("link_id")},
            },
        ],
    }
    found = measures(rows["count"].to_numpy(), rows["flow"].to_numpy())
    forms = {"r2": "R² {:.2f}", "rmse_percent": "RMSE {:.0f}%", "bias_percent": "bias {:+.0f}%"}
    scores = [form.format(found[name]) for name, form in forms.items() if np.isfinite(found[name])]
    caption = ", ".join([counted(len(rows), "count"), *scores]) + ". On the dashed line they agree."
    return Figure(f"{mode}-scatter", f"{mode.capitalize()} flows against counts", caption, spec)


def _error_map(case: CountedCase, mode: str, rows: pd.DataFrame) -> Figure:
    pieces, sheet = _drawn(case, mode, rows["link"].to_numpy())
    errors = pieces.merge(rows[["link", "verdict", "size"]], on="link").sort_values("size")
    size = f"Error, {UNIT_OF_MODE[mode]} a day"
    if mode == "terminal":  # too short to see as a line
        mark: Spec = {"type": "circle"}
        encoding = {"color": _colour(), "size": number("size", size, scale={"range": [20, 600]})}
    else:
        mark = {"type": "rule", "strokeCap": "round"}
        stroke = {"symbolType": "stroke", "symbolSize": 300}
        legend = stroke | {"symbolStrokeColor": MUTED, "tickCount": 4}
        encoding = _LINE_ENDS | {
            "stroke": _colour(**stroke, symbolStrokeWidth=5),
            "strokeWidth": number("size", size, scale={"range": [1.2, 10]}, legend=legend),
        }
    spec = {
        "width": canvas.WIDTH,
        "height": sheet.height,
        "encoding": {
            "x": number("x", axis=None, scale={"domain": [0, canvas.WIDTH], "nice": False}),
            "y": number("y", axis=None, scale={"domain": [0, sheet.height], "nice": False}),
        },
        "layer": [
            {
                "data": {"values": sheet.outlines},
                "transform": [{"flatten": ["x", "y"]}],
                "mark": {"type": "line", "color": RULE, "strokeWidth": 0.8, "order": False},
                "encoding": {"detail": text("ring")},
            },
            {
                "data": {"values": records(pieces.drop(columns="link"))},
                "mark": {"type": "rule", "color": "#bcc4cb", "strokeWidth": 0.6},
                "encoding": _LINE_ENDS,
            },
            {"data": {"values": records(errors)}, "mark": mark, "encoding": encoding},
        ],
    }
    caption = "The thinnest grey lines have no count."
    if sheet.is_schematic:
        caption += " The layout is schematic, not geographic."
    return Figure(f"{mode}-errors", f"Where {mode} flows differ from counts", caption, spec)


def _drawn(case: CountedCase, mode: str, sites: np.ndarray) -> tuple[pd.DataFrame, canvas.Canvas]:
    """The straight pieces of a mode's links, in pixels. Terminals are shown on the railways."""
    network = case.plan.network
    links = network.links.assign(**dict(zip(ENDS, np.hstack(link_ends(network)).T, strict=True)))
    is_site = links.index.isin(sites)
    shown = links["mode"] == ("rail" if mode == "terminal" else mode)
    shown &= (links["link"] == links["link_id"]) & (
        links.index < len(case.plan.table_network.links)
    )
    shown = shown & (
        links["length"].where(shown).rank(ascending=False, method="first") < MOST_PIECES
    )
    # A shape runs from its row's from-node, and is drawn the same in either direction.
    courses = courses_of(network, (shown | is_site).to_numpy())
    drawn = links[shown | is_site]
    if len(drawn) < len(courses.link) <= MOST_PIECES:
        drawn = links.loc[courses.link]
        drawn[list(ENDS)] = np.hstack([courses.start, courses.end])
    name = case.plan.study.network
    sheet = canvas.place(drawn, "builtin:us" if name.startswith("builtin:us") else name)
    pieces = pd.DataFrame(sheet.ends, columns=["x", "y", "x2", "y2"]).assign(link=drawn.index)
    return pieces.dropna(), sheet
