"""Demand from a table that is wide, long or a square matrix, joined to the zones by id."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from freightsweep.errors import Finding, listing
from freightsweep.inputs.demand import Demand
from freightsweep.inputs.fields import CLASS_WORDS
from freightsweep.tabular import cells
from freightsweep.tabular.field import Field
from freightsweep.tabular.table import Floats, Table, how_to_mend_id
from freightsweep.vocabulary import CLASSES

_TONS = [f"{name}_tons" for name in CLASSES]


class Entries(NamedTuple):
    """Demand in the order of its file. A negative zone or a NaN year marks a fault."""

    origin: NDArray[np.intp]  # (entry,) in the zones
    destination: NDArray[np.intp]
    amount: Floats  # (class, entry); NaN counts as 0
    tons: Floats | None = None
    year: Floats | None = None


def gather(entries: Entries, notes: tuple[str, ...], findings: list[Finding]) -> Demand:
    """Sum the entries of each pair and year, leaving out the pairs that have nothing."""
    year = np.zeros(len(entries.origin)) if entries.year is None else entries.year
    years = np.unique(year[~np.isnan(year)])
    kept = (entries.amount > 0).any(axis=0)
    if entries.tons is not None:
        kept |= (entries.tons > 0).any(axis=0)
    kept &= (entries.origin >= 0) & (entries.destination >= 0) & ~np.isnan(year)
    pairs, pair = np.unique((entries.origin << 32 | entries.destination)[kept], return_inverse=True)
    layers = max(len(years), 1)
    cell = np.searchsorted(years, year[kept]) * len(pairs) + pair

    def summed(values: Floats) -> Floats:
        sums = [np.bincount(cell, np.nan_to_num(row[kept]), layers * len(pairs)) for row in values]
        return np.stack([row.reshape(layers, len(pairs)) for row in sums], axis=1, dtype=float)

    return Demand(
        origin=(pairs >> 32).astype(np.int32),
        destination=(pairs & 0xFFFFFFFF).astype(np.int32),
        years=() if entries.year is None else tuple(map(int, years)),
        amount=summed(entries.amount),
        tons=None if entries.tons is None else summed(entries.tons),
        notes=notes,
        warnings=tuple(findings),
    )


def demand_of(table: Table, zones: pd.Series | None) -> Demand:
    """The demand as far as it can be made out, with every finding among its `warnings`.

    Without `zones`, which a broken network may not yield, every id is taken to be one.
    """
    notes = table.notes
    if _is_matrix(table, zones):
        entries, named = _matrix(table, zones)
    else:
        entries, named = _listed(table, zones)
    if not named:
        notes += (f"{Path(table.name).name} names no class, so its demand is read as trucks.",)
    return gather(entries, notes, table.findings)


def _listed(table: Table, zones: pd.Series | None) -> tuple[Entries, bool]:
    table.check_columns()
    if not len(table):
        table.complain("The table has no rows, so there is no demand.", "", "warning")
    if zones is None:
        zones = pd.concat([table.text("origin"), table.text("destination")]).drop_duplicates()
    origin = table.references("origin", zones, "zone")
    destination = table.references("destination", zones, "zone")
    year = _years(table)
    wide = any(name in table for name in CLASSES)
    demand_class = np.zeros(len(table), np.intp) if wide else _classes(table)
    amount, tons = _wide(table) if wide else _long(table, demand_class)

    used = (*CLASSES, *_TONS) if wide else ("class", "amount", "tons")
    unused = [c for c in table.cells if c not in ("origin", "destination", "year", *used)]
    if unused := [c for c in unused if table.headers[c] and _holds_numbers(table, c)]:
        problem = f"The numbers under {listing(table.headers[c] for c in unused)} are not used."
        table.complain(problem, f"Only {listing(used, 6)} are: rename or delete them.", "warning")

    keys = pd.DataFrame({"o": origin, "d": destination, "c": demand_class})
    _warn_of_repeats(table, keys if year is None else keys.assign(year=year))
    return Entries(origin, destination, amount, tons, year), wide or "class" in table


def _warn_of_repeats(table: Table, keys: pd.DataFrame) -> None:
    def problem(at: int) -> str:
        first = table.row(int(np.argmax((keys == keys.iloc[at]).all(axis=1))))
        origin, destination = table.cells[["origin", "destination"]].iloc[at]
        return f"{origin!r} to {destination!r} repeats {first}, and the amounts are added."

    repeated = keys.duplicated() & (keys >= 0).all(axis=1)
    table.flag(repeated, None, problem, "If it is a copy, delete it.", "warning")


def _holds_numbers(table: Table, column: str) -> bool:
    return bool((cells.parse_numbers(table.text(column)) > 0).any())


def _years(table: Table) -> Floats | None:
    if "year" not in table or table.blank("year").all():
        return None
    table.require("year", fix="Give every row a year, or none.")
    year = table.numbers("year")
    faulty = (year % 1 > 0) | (year > 9999)
    table.flag(faulty, "year", "{value} is not a year.", "Give one such as 2040.")
    return np.where(faulty, np.nan, year)


def _wide(table: Table) -> tuple[Floats, Floats | None]:
    if "class" in table and "amount" in table:
        problem = "There are columns named for classes, and also a class column with amounts."
        table.complain(problem, "Keep one form or the other.")
    present = [name for name in CLASSES if name in table]
    blank = np.array([table.blank(name) for name in present])
    empty = np.asarray(blank.all(axis=0))
    table.require(present[0], empty, "Give a number, or 0, or delete the row.")
    if gaps := np.count_nonzero(blank & ~empty):
        first = table.row(int(np.argmax(blank.any(axis=0) & ~empty)))
        problem = f"Blank amounts are read as 0 ({gaps:,} of them, from {first} on)."
        table.complain(problem, "Type 0 if that is meant.", "warning")
    amount = np.array([table.numbers(name) for name in CLASSES])
    has_tons = any(name in table for name in _TONS)
    return amount, np.array([table.numbers(name) for name in _TONS]) if has_tons else None


def _classes(table: Table) -> NDArray[np.intp]:
    if "class" not in table:
        return np.zeros(len(table), np.intp)
    table.flag(
        table.text("class") == "", "class", "It is blank.", f"Give one of {listing(CLASSES)}."
    )
    return table.words("class")


def _long(table: Table, demand_class: NDArray[np.intp]) -> tuple[Floats, Floats | None]:
    if "amount" not in table:
        fix = f"Add any of {listing(CLASSES)}; or class and amount; or, to a matrix, its zone ids."
        table.complain("No column holds demand.", fix)
    table.require("amount")
    of_class = demand_class == np.arange(len(CLASSES))[:, None]
    tons = of_class * table.numbers("tons") if "tons" in table else None
    return of_class * table.numbers("amount"), tons


def _is_matrix(table: Table, zones: pd.Series | None) -> bool:
    """A matrix has zones for headers: known ones, or those of its own first column."""
    headers = list(table.headers.values())[1:]
    listed = "origin" in table and "destination" in table
    if not headers or (listed and zones is None):
        return False
    if listed:  # unless the zones are called `o` and `d`
        return bool((cells.match_ids(headers, zones) >= 0).all())
    ids = pd.concat([zones, table.cells.iloc[:, 0]]).drop_duplicates()
    return bool(
        2 * np.count_nonzero(cells.match_ids(headers, ids) != cells.UNKNOWN) >= len(headers)
    )


def class_named_in(text: str) -> int | None:
    """The one class that a name such as `trains_2040` mentions."""
    found = {cells.find_word(word, CLASS_WORDS) for word in cells.normal_header(text).split("_")}
    named = [at for at, name in enumerate(CLASSES) if name in found]
    return named[0] if len(named) == 1 else None


def _matrix(table: Table, zones: pd.Series | None) -> tuple[Entries, bool]:
    """Origins down the first column and destinations across the header. A blank is 0."""
    corner, *columns = table.cells.columns
    headers = pd.Series([table.headers[column] for column in columns], dtype=str)
    table.fields = {column: Field(column, "quantity") for column in columns}
    if zones is None:
        zones = pd.concat([table.text(corner), headers]).drop_duplicates()
    origin = table.references(corner, zones, "zone")
    destination = cells.match_ids(headers, zones)
    if len(unknown := headers[destination < 0]):
        problem = f"The header names zones that match no one zone: {listing(map(repr, unknown))}."
        table.complain(problem, how_to_mend_id(unknown.iloc[0], zones, "zone"))
    repeated = pd.Series(origin).duplicated() & (origin >= 0)
    table.flag(repeated, corner, "Zone '{value}' already has a row.", "Keep one.")
    if len(twice := headers[pd.Series(destination).duplicated() & (destination >= 0)]):
        table.complain(f"The header repeats zones: {listing(map(repr, twice))}.", "Keep one.")

    named = class_named_in(table.headers[corner])
    named = class_named_in(Path(table.name).name) if named is None else named
    amount = np.zeros((len(CLASSES), len(origin) * len(columns)))
    amount[named or 0] = np.concatenate([table.numbers(column) for column in columns])
    entries = Entries(np.tile(origin, len(columns)), np.repeat(destination, len(origin)), amount)
    return entries, named is not None
