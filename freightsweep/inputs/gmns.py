"""Networks in the General Modeling Network Specification, with the usual DTALite columns."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from freightsweep.errors import InputError
from freightsweep.inputs import fields, link_values
from freightsweep.inputs.gmns_nodes import node_kinds, with_zones
from freightsweep.inputs.links import Rows, directed_links, ends, has_opposite
from freightsweep.inputs.network import Network
from freightsweep.inputs.nodes import as_degrees, node_frame
from freightsweep.inputs.plausibility import second_halves_of_terminals, warn_of_doubtful_links
from freightsweep.tabular.cells import find_word, parse_numbers
from freightsweep.tabular.sheets import find_file
from freightsweep.tabular.table import Floats, Table, read_table
from freightsweep.vocabulary import MILES_PER, MPH_PER, RAIL, ROAD, TERMINAL

_NOT_FREIGHT = {"walk", "ped", "pedestrian", "bike", "bicycle", "bus", "transit", "tram", "subway"}
_TYPE_COLUMNS = ("facility_type", "link_type_name", "link_type", "allowed_uses")
_NOT_LABELS = ("geometry", "geometry_id", "dir_flag")
_PERIOD_NOTE = "GMNS capacities are usually per hour: demand and flows are for the same period."


def read_gmns(
    node_file: Path,
    link_file: Path,
    typed_length: str | None,
    time_scale: float,
    cross: bool | None,
) -> Network:
    """The network as far as it can be made out, with every finding among its `warnings`."""
    node_table = read_table(node_file, fields.GMNS_NODES)
    table = read_table(link_file, fields.GMNS_LINKS)
    node_table.check_columns()
    table.check_columns()
    if not len(node_table):
        node_table.complain("The table has no nodes.", "Add a row for each.")
    if "node_id" not in node_table or not len(node_table):  # or every link would be reported too
        raise InputError(*node_table.findings, *table.findings)
    if not len(table):
        table.complain("The table has no links.", "Add a row for each.")
    _leave_out_passenger_links(table)

    x, y = node_table.numbers("x_coord"), node_table.numbers("y_coord")
    ids = node_table.unique_ids("node_id")
    typed_length, unit_mph = _units(link_file.parent, typed_length, table)
    length_unit = "km" if typed_length in ("km", "metres") else "miles"
    rows = _rows(table, ids, typed_length, length_unit, unit_mph)
    _warn_of_length_unit(table, rows, x, y, length_unit)

    kind = node_kinds(node_table, rows)
    nodes = node_frame(ids, kind, (kind != "centroid") | bool(cross), *as_degrees(x, y), node_table)
    nodes = nodes.drop(columns="geometry", errors="ignore")
    labels = [c for c in (*table.labels(), "lanes") if c in table and c not in _NOT_LABELS]
    links = directed_links(table, rows, nodes, [c for c in labels if (table.text(c) != "").any()])
    warn_of_doubtful_links(table, rows, nodes, length_unit)

    nodes, links, zones, zone_notes = with_zones(node_table, nodes, links, cross)
    return Network(
        nodes,
        links,
        zones,
        length_unit,
        notes=(*node_table.notes, *table.notes, _PERIOD_NOTE, *zone_notes),
        warnings=(*node_table.findings, *table.findings),
        time_scale=time_scale,
    )


def _units(folder: Path, typed_length: str | None, links: Table) -> tuple[str, float]:
    """The unit of lengths, in which the study overrules `config`, and of speeds, in mph."""
    stated = {}
    if file := find_file(folder, "config"):
        config = read_table(file, fields.GMNS_CONFIG)
        for field in fields.GMNS_CONFIG:
            if len(config) and (at := config.words(field.name)[0]) >= 0:
                stated[field.name] = list(field.words)[at]
        links.findings += config.findings
    length = typed_length or stated.get("long_length", "miles")
    speed = stated.get("speed", "km/h" if length in ("km", "metres") else "mph")
    return length, MPH_PER[speed]


def _leave_out_passenger_links(table: Table) -> None:
    codes, typed = pd.factorize(table.text("allowed_uses"))
    uses = [set(re.findall(r"\w+", text.lower())) for text in typed]
    barred = np.array([bool(some) and some <= _NOT_FREIGHT for some in uses], bool)[codes]
    problem = "Only '{value}' may use the link, so it is left out."
    table.flag(barred, "allowed_uses", problem, "Add truck if freight may.", "warning")
    table.keep(~barred)


def _modes(table: Table) -> NDArray[np.intp]:
    """From `mode`, or else the first of the type columns that says rail or terminal."""
    mode = table.words("mode")
    for column in _TYPE_COLUMNS:
        codes, typed = pd.factorize(table.text(column))
        said = np.array([find_word(text, fields.MODE_WORDS) for text in typed], object)[codes]
        mode[(mode < 0) & (said == "rail")] = RAIL
        mode[(mode < 0) & (said == "terminal")] = TERMINAL
    return np.where(mode < 0, ROAD, mode)


def _rows(
    table: Table, ids: pd.Series, typed_length: str, length_unit: str, unit_mph: float
) -> Rows:
    mode = _modes(table)
    length = link_values.lengths(table, mode, typed_length, length_unit)
    time = _times(table, length * MILES_PER[length_unit], unit_mph)
    directed = table.words("directed")
    rows = Rows(*ends(table, ids), mode, directed == 0, length, time, _capacities(table))

    # DTALite marks two-way links in dir_flag; but to GMNS a 0 there may only mean no geometry.
    flagged = (directed < 0) & np.isin(parse_numbers(table.text("dir_flag")), (0, 2))
    way_back = has_opposite(rows, np.ones(len(table), bool))
    second = second_halves_of_terminals(rows)
    first = has_opposite(rows, mode == TERMINAL)
    values = np.column_stack([time, rows.capacity])
    table.flag(
        second & ~np.isclose(values, values[first], equal_nan=True).all(axis=1),
        None,
        lambda at: (
            f"The terminal's time or capacity differs from its way back, {table.row(first[at])}."
        ),
        "A terminal is the same both ways: make them agree.",
    )
    table.flag(
        second,
        "link_id",
        lambda at: (
            f"This is the way back of the terminal {table.text('link_id').iloc[first[at]]!r}"
            ", which works both ways and stands for both rows."
        ),
        "Use that id in the study.",
        "warning",
    )
    rows = rows._replace(two_way=rows.two_way | (flagged & (way_back < 0)))
    table.keep(~second)
    return Rows._make(column[~second] for column in rows)


def _times(table: Table, miles: Floats, unit_mph: float) -> Floats:
    untimed = table.blank("vdf_fftt")
    moving = untimed & (miles != 0)
    fix = "Give a free_speed, or a time in minutes under VDF_fftt1."
    if "free_speed" not in table and moving.any():
        table.complain("There is no column free_speed.", fix)
    table.require("free_speed", moving, fix)
    by_speed = np.where(
        moving, miles / link_values.speeds(table, "free_speed", moving, unit_mph), 0
    )
    return np.where(untimed, by_speed, table.numbers("vdf_fftt") / 60)


def _capacities(table: Table) -> Floats:
    by_lane = table.blank("vdf_cap")
    lanes = np.nan_to_num(table.numbers("lanes", by_lane), nan=1)
    per_lane = table.numbers("capacity", by_lane, infinite=True)
    all_lanes = np.multiply(per_lane, lanes, np.zeros(len(table)), where=lanes > 0)
    capacity = np.where(by_lane, all_lanes, table.numbers("vdf_cap", infinite=True))
    problem = "A capacity of 0, or no lanes, is read as a link that never congests."
    fix = "Give a capacity, or delete the row to close the link."
    table.flag(capacity == 0, None, problem, fix, "warning")
    return np.where(capacity == 0, np.inf, capacity)


def _warn_of_length_unit(table: Table, rows: Rows, x: Floats, y: Floats, unit: str) -> None:
    """A time from length and speed hides a wrong unit of length; the coordinates can show it."""
    known = (rows.tail >= 0) & (rows.head >= 0) & (rows.length > 0)
    tail, head = rows.tail[known], rows.head[known]
    span = np.hypot(x[tail] - x[head], y[tail] - y[head])
    if not (apart := span > 0).any():
        return
    length = rows.length[known][apart]
    per_coordinate = np.median(length / span[apart])
    # A degree is under 112 km; and coordinates in the hundred thousands are in feet or metres.
    degrees = not np.isnan(as_degrees(x, y)[0]).all()
    if per_coordinate > 10_000 if degrees else per_coordinate > 0.5 and np.nanmax(np.abs(y)) > 1e5:
        table.complain(
            f"The median link is {np.median(length):,.0f} {unit} long, far more than the "
            "coordinates allow: lengths look like feet or metres.",
            "Say which in the study, as in units: {length: feet}.",
            "warning",
        )
