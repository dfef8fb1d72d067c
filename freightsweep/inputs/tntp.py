"""Networks and trips in the format of Transportation Networks for Research."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from freightsweep.errors import Finding, InputError
from freightsweep.inputs import fields
from freightsweep.inputs.links import Rows, directed_links, words_at
from freightsweep.inputs.network import Network
from freightsweep.inputs.nodes import as_degrees, node_frame, zone_frame
from freightsweep.tabular.cells import parse_numbers
from freightsweep.tabular.sheets import Sheet, decode, files_in, read_bytes, text_frame
from freightsweep.tabular.table import Floats, Table
from freightsweep.vocabulary import ROAD

UNITS = "file units"
_WEIGHT_TAGS = {"TOLL FACTOR": "toll_weight", "DISTANCE FACTOR": "distance_weight"}

Lines = list[tuple[int, str]]  # each with its number


def companion(net: Path, kind: str) -> Path | None:
    """The `trips` or `node` file that goes with a network file."""
    stem = re.sub(r"_?net(work)?\.tntp(\.gz)?$", "", net.name.lower())
    name = re.compile(rf"{re.escape(stem)}_?{kind}s?\.tntp(\.gz)?")
    return next((path for path in files_in(net.parent) if name.fullmatch(path.name.lower())), None)


def _sections(path: Path) -> tuple[dict[str, float], list[str], Lines]:
    """The numeric tags, the last comment above the data split into words, and the data."""
    tags = {}
    comment: list[str] = []
    lines: Lines = []
    for number, line in enumerate(decode(read_bytes(path)).splitlines(), 1):
        text = line.strip()
        if text.startswith("<"):
            if tag := re.match(r"<(.+?)>\s*(\d+\.?\d*(?:[eE][-+]?\d+)?)(?![\d,])", text):
                tags[" ".join(tag[1].upper().split())] = float(tag[2])
        elif text.startswith("~"):
            comment = comment if lines else text.strip("~;").lower().split()
        elif text := text.partition("~")[0].strip("; \t"):
            lines.append((number, text))
    return tags, comment, lines


def _link_table(path: Path, comment: list[str], lines: Lines) -> Table:
    named = comment[:2] == ["init_node", "term_node"]
    header = comment if named else [field.name for field in fields.TNTP_LINKS]

    def split(line: str) -> list[str]:
        cells = line.split()
        # Only tabs can show an empty field; spaces and doubled tabs may be mere alignment.
        if len(cells) < len(header) and len(by_tab := line.split("\t")) <= len(header):
            return by_tab if len(cells) == sum(bool(cell.strip()) for cell in by_tab) else cells
        return cells[: len(header)]

    cells = text_frame((split(line) for _, line in lines), (number for number, _ in lines))
    table = Table(str(path), Sheet(tuple(header), cells), fields.TNTP_LINKS, "line")
    table.check_columns()
    table.cells["link_id"] = _digits(np.arange(len(table)) + 1).array
    return table


def read_tntp(path: Path, cross: bool | None) -> Network:
    """The network as far as it can be made out, with every finding among its `warnings`."""
    tags, comment, lines = _sections(path)
    if not lines or lines[0][1].lower().startswith("origin"):
        raise InputError(Finding(str(path), "The file has no links.", "Name a *_net.tntp file."))
    table = _link_table(path, comment, lines)
    _check_tags(table, tags)

    blocked = np.isposinf(parse_numbers(table.text("free_flow_time")))
    problem = "The time is infinite, so the link is left out."
    table.flag(blocked, "free_flow_time", problem, "Give a time if it can be used.", "warning")
    tail, head = _node_numbers(table, "from_node"), _node_numbers(table, "to_node")
    used = np.union1d(tail, head)
    zones = _zone_numbers(table, tags, used[used >= 0])
    numbers = np.union1d(used[used >= 0], zones)
    table.keep(~blocked)

    is_zone = np.isin(numbers, zones)
    closed = numbers < tags.get("FIRST THRU NODE", 0)
    through = ~closed if cross is None else ~(closed | is_zone) | cross
    kind = words_at(["road", "centroid"], (closed & is_zone).astype(np.intp))
    nodes = node_frame(_digits(numbers), kind, through, *_coordinates(path, numbers))

    table.require("length")
    table.require("free_flow_time")
    capacity = table.numbers("capacity", infinite=True)
    problem = "A capacity of 0, or none, is read as a link that never congests."
    fix = "Give a capacity, or delete the line to close the link."
    table.flag((capacity == 0) | table.blank("capacity"), "capacity", problem, fix, "warning")
    rows = Rows(
        tail=pd.Index(numbers).get_indexer(tail[~blocked]),
        head=pd.Index(numbers).get_indexer(head[~blocked]),
        mode=np.full(len(table), ROAD),
        two_way=np.zeros(len(table), bool),
        length=table.numbers("length"),
        free_flow_time=table.numbers("free_flow_time"),
        capacity=np.where(capacity == 0, np.inf, capacity),
    )
    links = directed_links(table, rows, nodes, ["link_type"] if "link_type" in table else [])
    zone_ids = _digits(zones)
    return Network(
        nodes, links, zone_frame(zone_ids, zone_ids), UNITS, UNITS, warnings=tuple(table.findings)
    )


def _digits(numbers: NDArray[np.int64]) -> pd.Series:
    return pd.Series(numbers).astype(str)


def _check_tags(table: Table, tags: dict[str, float]) -> None:
    if (stated := tags.get("NUMBER OF LINKS", len(table))) != len(table):
        problem = f"The header counts {stated:,.0f} links, but the file has {len(table):,}."
        table.complain(problem, "All were read: check that the file is whole.", "warning")
    for tag, weight in _WEIGHT_TAGS.items():
        if tags.get(tag):
            fix = f"To route by it, set {weight}: {tags[tag]:g} under model in the study."
            table.complain(f"The tag <{tag}> is not applied by itself.", fix, "warning")


def _node_numbers(table: Table, column: str) -> NDArray[np.int64]:
    """-1 marks a fault."""
    table.require(column)
    number = table.numbers(column)
    sound = (number >= 0) & (number < 2**53) & (number == np.round(number))
    problem = "{value} is not a node number."
    table.flag(~sound & ~np.isnan(number), column, problem, "Give a whole number.")
    return np.where(sound, number, -1).astype(np.int64)


def _zone_numbers(
    table: Table, tags: dict[str, float], used: NDArray[np.int64]
) -> NDArray[np.int64]:
    """Zones are nodes 1 to n, or the n lowest where the nodes are numbered some other way."""
    count = int(tags.get("NUMBER OF ZONES", 0))
    if not count:
        problem = "The header has no <NUMBER OF ZONES>, so any node may be a zone."
        table.complain(problem, "Add the tag.", "warning")
        return used
    from_one = 2 * np.count_nonzero(used <= count) >= count and 0 not in used[:1]
    return np.arange(1, count + 1) if from_one else used[:count]


def _coordinates(net: Path, numbers: NDArray[np.int64]) -> tuple[Floats, Floats]:
    """From the node file, which only maps need: what cannot be read there stays unknown."""
    path = companion(net, "node")
    rows = [line.split()[:3] for _, line in _sections(path)[2]] if path else []
    cells = text_frame(rows, range(len(rows))).reindex(columns=range(3), fill_value="").astype(str)
    node, x, y = (parse_numbers(cells[at]) for at in range(3))
    known = pd.DataFrame({"x": x, "y": y}).groupby(node).first().reindex(numbers)
    return as_degrees(known.x.to_numpy(), known.y.to_numpy())


def read_trips(path: Path) -> Table:
    """A trips file as a demand table."""
    tags, _, lines = _sections(path)
    origin, unread = None, []
    origins: list[str] = []
    entries: list[str] = []
    numbers: list[int] = []
    for number, line in lines:
        words = line.replace(":", " : ").replace(";", " ").split()
        if words and words[0].lower() == "origin" and len(words) > 1:
            origin, words = words[1], words[2:]
        count = len(words) // 3
        if origin is None or len(words) % 3 or words[1::3] != [":"] * count:
            unread.append((number, line))
            continue
        entries += words
        origins += [origin] * count
        numbers += [number] * count
    cells = pd.DataFrame({0: origins, 1: entries[::3], 2: entries[2::3]}, numbers, dtype=str)
    table = Table(
        str(path), Sheet(("origin", "destination", "truck"), cells), fields.DEMAND, "line"
    )
    if unread:
        number, line = unread[0]
        more = f", nor can {len(unread) - 1:,} more lines" if unread[1:] else ""
        fix = "Write 'Origin 1', and below it entries such as '2 : 100.0;'."
        place = f"{path}, line {number}"
        table.findings.append(Finding(place, f"{line[:40]!r} cannot be read{more}.", fix))
    total = np.nansum(parse_numbers(table.text("truck")))
    if not np.isclose(stated := tags.get("TOTAL OD FLOW", total), total, rtol=1e-4, atol=0.5):
        problem = (
            f"The header gives a total of {stated:,.1f}, but the trips add up to {total:,.1f}."
        )
        table.complain(problem, "Check that the file is whole.", "warning")
    return table
