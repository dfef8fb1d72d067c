"""The findings, in plain words."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from freightsweep.errors import counted
from freightsweep.reporting.analyses import Analyses, alternatives
from freightsweep.reporting.words import amount, label, percent, quoted
from freightsweep.vocabulary import UNIT_OF_CLASS


class Statement(NamedTuple):
    topic: str
    headline: str
    detail: str


def statements(analyses: Analyses) -> list[Statement]:
    if not analyses.selection.converged.any():
        headline = "No scenario has converged, so there are no findings."
        return [Statement("Progress", headline, "The status command gives the reasons.")]
    return [
        *(found for axis in analyses.rankings for found in _options(analyses, axis)),
        _growth(analyses) or _level(analyses),
        *_drivers(analyses),
        _bottlenecks(analyses),
        _unserved(analyses),
    ]


def _options(analyses: Analyses, axis: str) -> list[Statement]:
    table = analyses.rankings[axis]
    baseline, others = quoted(table.attrs["baseline"]), alternatives(table)
    clear = others[~others["within_gap"]]
    if clear.empty:
        detail = f"Each differs from {baseline} by less than the solver's gap could explain."
        return [Statement(axis, f"No option of {axis} makes a clear difference.", detail)]
    gains, harms = clear[clear["benefit"] > 0], clear[clear["benefit"] < 0][::-1]
    sides = [rows for rows in (gains, harms) if len(rows)]
    sides.sort(key=lambda rows: -abs(rows["benefit"].iloc[0]))
    leaders = [Statement(axis, *_leader(rows, baseline, analyses.unit)) for rows in sides]
    return [*leaders, *_value_for_money(axis, gains, analyses.unit)]


def _leader(rows: pd.DataFrame, baseline: str, unit: str) -> tuple[str, str]:
    """Of options that all save, or all cost, the largest first."""
    first = rows.iloc[0]
    sign = 1 if first["benefit"] > 0 else -1
    verb, most = (
        ("saves", "saves the most:") if sign > 0 else ("raises costs by", "does most harm:")
    )
    detail = f"That is against {baseline}."
    if first["cases"] > 1:
        low, high = map(amount, sorted(sign * first[["worst", "best"]]))
        detail = (
            f"That is the mean against {baseline} over {first['cases']:,} cases, which range "
            f"from {low} to {high}."
        )
        wins = percent(first["first_share"]).replace("100%", "all")
        detail += f" It comes first in {wins} of them." * (sign > 0)
    if first["penalty_benefit"]:
        travel, penalty = map(amount, sign * first[["travel_benefit", "penalty_benefit"]])
        detail += f" The penalty for unserved demand makes up {penalty}, and travel {travel}."
    if len(rows) > 1:
        second = rows.iloc[1]
        detail += f" Next is {quoted(second['option'])}, at {amount(sign * second['benefit'])}"
        if abs(first["benefit"] - second["benefit"]) > first["uncertainty"] + second["uncertainty"]:
            verb, detail = most, f"{detail}."
        else:
            detail += ": too close to tell apart at this solver gap."
    size = amount(sign * first["benefit"])
    return f"{quoted(first['option'])} {verb} {size} {unit} a day.", detail


def _value_for_money(axis: str, gains: pd.DataFrame, unit: str) -> Iterator[Statement]:
    if "benefit_per_cost" in gains and gains["benefit_per_cost"].count() > 1:
        best, second = (row for _, row in gains.nlargest(2, "benefit_per_cost").iterrows())
        detail = (
            f"It costs {amount(best['cost'])}, and saves {amount(1e6 * best['benefit_per_cost'])} "
            f"{unit} a day for each million. Next is {quoted(second['option'])}, at "
            f"{amount(1e6 * second['benefit_per_cost'])}."
        )
        yield Statement(axis, f"{quoted(best['option'])} saves the most for its cost.", detail)


def _growth(analyses: Analyses) -> Statement | None:
    if "year" not in analyses.parameters:
        return None
    held = {axis: 0 for axis in analyses.axes if axis != "year"}
    by_year = analyses.costs["travel"].isel(held).to_series().dropna().sort_index()
    if len(by_year) < 2 or not by_year.iloc[0]:
        return None
    (start, first), *_, (end, last) = by_year.items()
    change = f"{'rises' if last >= first else 'falls'} {percent(abs(last / first - 1))}"
    where = f", at {analyses.name(held)}" * bool(held)
    return Statement(
        "Growth",
        f"The cost of travel {change} from {label(start)} to {label(end)}.",
        f"It goes from {amount(first)} to {amount(last)} {analyses.unit} a day{where}.",
    )


def _level(analyses: Analyses) -> Statement:
    travel = analyses.costs["travel"]
    span = " to ".join(dict.fromkeys(amount(float(end)) for end in (travel.min(), travel.max())))
    detail = "That is for all the freight that is served."
    return Statement("Cost", f"Travel costs {span} {analyses.unit} a day.", detail)


def _drivers(analyses: Analyses) -> Iterator[Statement]:
    if analyses.shares is None or not analyses.shares["travel"].any():
        return
    (first, share), (second, next_share) = analyses.shares["travel"].nlargest(2).items()
    headline = f"{quoted(first)} explains {percent(share)} of the variation in the cost of travel."
    detail = f"Next is {quoted(second)}, with {percent(next_share)}."
    if (penalty := analyses.shares["penalty"]).any():
        driver = f"{quoted(penalty.idxmax())} ({percent(penalty.max())})"
        detail += f" The penalty for unserved demand depends most on {driver}."
    yield Statement("What matters", headline, detail)


def _bottlenecks(analyses: Analyses) -> Statement:
    over, is_sweep = analyses.bottlenecks, bool(analyses.axes)
    if over.empty:
        detail = "That holds in every converged scenario." * is_sweep
        return Statement("Bottlenecks", "No link exceeds its capacity.", detail)
    fullest = over.iloc[0]
    modes = ", ".join(f"{count:,} {mode}" for mode, count in over["mode"].value_counts().items())
    subject = f"{counted(len(over), 'link')} {'exceeds' if len(over) == 1 else 'exceed'}"
    detail = (
        f"By mode: {modes}. The fullest is {quoted(fullest['title'])} ({fullest['mode']}), at "
        f"{'up to ' * is_sweep}{percent(fullest['peak_volume_capacity'])} of capacity."
    )
    if "year" in analyses.axes and "first_year" in over:
        year = over["first_year"].min()
        early = (over["first_year"] == year).sum()
        detail += f" For {early:,} of them, it happens as early as {label(year)}."
    return Statement("Bottlenecks", f"{subject} capacity{' in some scenario' * is_sweep}.", detail)


def _unserved(analyses: Analyses) -> Statement:
    topic, is_sweep = "Unserved demand", bool(analyses.axes)
    is_stranded = (analyses.unserved > 0).any("demand_class")
    if not is_stranded.any():
        detail = f"Every shipment has a route{' in every converged scenario' * is_sweep}."
        return Statement(topic, "No freight is stranded.", detail)
    worst = analyses.place_of_most(analyses.costs["penalty"].where(is_stranded))
    lost = analyses.unserved.isel(worst).to_series()
    what = " and ".join(f"{amount(n)} {UNIT_OF_CLASS[name]}" for name, n in lost.items() if n > 0)
    if not is_sweep:
        return Statement(topic, "Some freight is stranded.", f"Each day, {what} have no route.")
    headline = f"Freight is stranded in {counted(int(is_stranded.sum()), 'scenario')}."
    detail = f"At worst {what} a day have no route, at {analyses.name(worst)}."
    return Statement(topic, headline, detail)
