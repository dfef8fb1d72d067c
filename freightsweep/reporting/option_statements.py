"""The findings about an axis of options: the best, the worst, and the best for its cost."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from freightsweep.analysis import standings
from freightsweep.errors import counted, listing
from freightsweep.reporting.words import Statement, amount, percent, quoted, sentences


def option_statements(table: pd.DataFrame, unit: str) -> Iterator[Statement]:
    sides = [rows for rows in standings.gains_and_harms(table) if len(rows)]
    for rows in sorted(sides, key=lambda rows: -abs(rows["benefit"].iloc[0])):
        yield _leader(table, rows, unit)
    if not sides and len(standings.alternatives(table)):
        yield _no_difference(table, unit)
    yield from _value_for_money(table, unit)
    yield from _other_demand(table, unit)


def _leader(table: pd.DataFrame, rows: pd.DataFrame, unit: str) -> Statement:
    """Of options that all save, or all cost, the largest first."""
    first = rows.iloc[0]
    name, size = quoted(first["option"]), f"{amount(abs(first['benefit']))} {unit} a day"
    is_gain, level = first["benefit"] > 0, standings.level_with(table, first)
    if first["low_penalty"]:
        verb = "save" if is_gain else "raise costs by"
        headline = f"{name} seems to {verb} {size}, but the penalty for stranding looks too low."
    elif len(rows) > 1 and level.empty:
        headline = f"{name} {'saves the most' if is_gain else 'does most harm'}: {size}."
    else:
        headline = f"{name} {'saves' if is_gain else 'raises costs by'} {size}."
    detail = sentences(
        _spread(first, quoted(table.attrs["baseline"])),
        _wins(first),
        _parts(first),
        _runner_up(rows, level),
        _penalty_caveat(table, rows[:2]),
        _unranked(table),
    )
    return Statement(table.attrs["axis"], headline, detail)


def _spread(row: pd.Series, baseline: str) -> str:
    if row["cases"] == 1:
        return f"That is against {baseline}."
    mean = f"That is the mean against {baseline} over {row['cases']:,} cases"
    if amount(row["worst"]) == amount(row["best"]):
        return f"{mean}, and is the same in each."
    return f"{mean}, which range {_range(row)}."


def _range(row: pd.Series) -> str:
    worst, best = row["worst"], row["best"]
    if worst < 0 < best:
        return f"from a harm of {amount(-worst)} to a saving of {amount(best)}"
    low, high = sorted([abs(worst), abs(best)])
    return f"from {amount(low)} to {amount(high)}"


def _wins(row: pd.Series) -> str:
    if row["cases"] == 1 or row["benefit"] < 0:
        return ""
    if row["first_share"] == 1:
        return "It comes first in all of them."
    return f"It comes first in {percent(row['first_share'])} of them, with any ties shared."


def _parts(row: pd.Series) -> str:
    if not row["penalty_benefit"]:
        return ""
    sign = np.sign(row["benefit"])
    travel, penalty = (amount(sign * row[f"{part}_benefit"]) for part in ("travel", "penalty"))
    return f"The penalty for unserved demand makes up {penalty}, and travel {travel}."


def _runner_up(rows: pd.DataFrame, level: pd.DataFrame) -> str:
    if level.empty:
        if len(rows) == 1:
            return ""
        second = rows.iloc[1]
        return f"Next is {quoted(second['option'])}, at {amount(abs(second['benefit']))}."
    return _level(rows[:1], level)


def _level(first: pd.DataFrame, level: pd.DataFrame) -> str:
    names = listing(map(quoted, level["option"]), 3)
    if standings.is_exact(first, level):
        return f"It ties with {names}."
    return f"It is too close to tell apart from {names} at this solver gap."


def _penalty_caveat(table: pd.DataFrame, named: pd.DataFrame) -> str:
    return table.attrs["penalty_caveat"] if named["low_penalty"].any() else ""


def _unranked(table: pd.DataFrame) -> str:
    count = int(table["benefit"].isna().sum())
    return f"This leaves out {counted(count, 'unfinished option')}." if count else ""


def _no_difference(table: pd.DataFrame, unit: str) -> Statement:
    axis, baseline = table.attrs["axis"], quoted(table.attrs["baseline"])
    rows = standings.alternatives(table)
    subject = f"No option of {axis}" if len(rows) == len(table) - 1 else f"No rival of {baseline}"
    if standings.is_exact(rows, standings.baseline(table)):
        headline, detail = f"{subject} changes the cost", f"Each ties with {baseline}."
    else:
        headline = f"{subject} makes a clear difference"
        detail = f"Each differs from {baseline} by less than the solver's gap could explain."
    # Savings in some cases can cancel harms in others. No case's bound exceeds the sum of all.
    swing = np.minimum(rows["best"], -rows["worst"]) - rows["cases"] * rows["uncertainty"]
    if swing.max() > 0:
        row = rows.loc[swing.idxmax()]
        headline += " on average"
        detail += f" But by case, {quoted(row['option'])} ranges {_range(row)} {unit} a day."
    detail = sentences(detail, _penalty_caveat(table, rows), _unranked(table))
    return Statement(axis, f"{headline}.", detail)


def _value_for_money(table: pd.DataFrame, unit: str) -> Iterator[Statement]:
    rows, level = standings.best_for_cost(table)
    if len(rows) < 2:
        return
    best, second = rows.iloc[0], rows.iloc[1]
    name, baseline = quoted(best["option"]), quoted(table.attrs["baseline"])
    if best["low_penalty"]:
        headline = f"{name} seems the best for its cost, but the penalty looks too low."
    elif level.empty:
        headline = f"{name} saves the most for its cost."
    else:
        headline = f"{name} is one of the best for its cost."

    base_cost = np.nan_to_num(standings.baseline(table)["cost"].iloc[0])
    if np.isinf(best["benefit_per_cost"]):
        outlay = f"no more than {baseline}" if base_cost else "nothing"
        saving = f"{amount(best['benefit'])} {unit} a day"
    else:
        outlay = amount(best["cost"] - base_cost) + (f" more than {baseline}" if base_cost else "")
        saving = f"{amount(1e6 * best['benefit_per_cost'])} {unit} a day for each million"
    if np.isinf(second["benefit_per_cost"]):
        follower = f"which saves {amount(second['benefit'])} at no more cost"
    else:
        follower = f"at {amount(1e6 * second['benefit_per_cost'])} for each million"
    unpriced = len(standings.gains_and_harms(table)[0]) - len(rows)
    detail = sentences(
        f"It costs {outlay}, and saves {saving}.",
        _level(rows[:1], level)
        if len(level)
        else f"Next is {quoted(second['option'])}, {follower}.",
        f"This leaves out {counted(unpriced, 'option')} with no cost given." if unpriced else "",
        _penalty_caveat(table, rows[:2]),
    )
    yield Statement(table.attrs["axis"], headline, detail)


def _other_demand(table: pd.DataFrame, unit: str) -> Iterator[Statement]:
    rows = table[table["changes_demand"]]
    if rows.empty:
        return
    row = rows.loc[rows["benefit"].abs().idxmax()]
    name, baseline = quoted(row["option"]), quoted(table.attrs["baseline"])
    change = f"are {amount(abs(row['benefit']))} {unit} a day"
    change += " lower than" if row["benefit"] > 0 else " higher than"
    if row["within_gap"]:
        change = "cannot be told from those"
    mean = ", on average" if row["cases"] > 1 else ""
    verb = "changes" if len(rows) == 1 else "change"
    yield Statement(
        table.attrs["axis"],
        f"{listing(map(quoted, rows['option']), 3)} {verb} the demand, and so cannot be ranked.",
        f"With {name}, costs {change} with {baseline}{mean}. The freight is not the same, so that "
        "is neither a saving nor a harm.",
    )
