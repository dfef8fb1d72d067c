"""Which way each row of our link table runs, by `two_way` or by the columns of other programs."""

import re

import numpy as np
import pandas as pd

from freightsweep.inputs.fields import YES_NO
from freightsweep.inputs.links import Rows, has_opposite
from freightsweep.tabular.cells import find_word
from freightsweep.tabular.table import Table

_BOTH, _FORWARD, _BACKWARD = 0, 1, -1
_CODES = {"false": _BOTH, "true": _FORWARD}
_COLUMNS = ("direction", "dir", "oneway", "one_way", "directed")


def with_directions(table: Table, rows: Rows) -> Rows:
    """Obey a column of 1 (one way), 0 (both) and -1 (against the row) where `two_way` is blank."""
    for column in (name for name in _COLUMNS if name in table):
        labels, typed = pd.factorize(table.text(column))
        codes = [_code(text) for text in typed]
        if {_BOTH, _FORWARD, _BACKWARD}.isdisjoint(codes):
            continue  # a label like any other, such as a compass direction
        if None in codes:
            problem = f"The column {column} is not obeyed: it has {typed[codes.index(None)]!r}."
            table.complain(problem, "Give only 1, 0 or -1, or use two_way.", "warning")
            continue
        way = np.array(codes)[labels]
        is_mere_name = (has_opposite(rows, ~np.isnan(way)) >= 0)[way == _BOTH].all()
        if is_mere_name and _BOTH in codes and _BACKWARD not in codes and not table.places:
            problem = f"Each link whose {column} is 0 has a row for its way back, so it is one-way."
            table.complain(problem, "If they run both ways, say so under two_way.", "warning")
            continue
        stated = (table.text("two_way") != "").to_numpy()
        table.flag(
            stated & ~np.isnan(way) & (rows.two_way != (way == _BOTH)),
            column,
            "'{value}' disagrees with two_way, which decides.",
            "Make them agree.",
            "warning",
        )
        table.explain(column, "direction (1 one way, 0 both, -1 reversed)")
        two_way = np.where(stated, rows.two_way, way == _BOTH)
        back = (way == _BACKWARD) & ~two_way
        tail, head = np.where(back, (rows.head, rows.tail), (rows.tail, rows.head))
        return rows._replace(tail=tail, head=head, two_way=two_way)
    return rows


def _code(text: str) -> float | None:
    """NaN for a blank, and None for what is no direction."""
    if re.search("[-\u2212\u2013(]", text) and find_word(text, YES_NO) == "true":
        return _BACKWARD
    return _CODES.get(find_word(text, YES_NO) or "") if text else np.nan
