"""The findings, in plain words."""

from collections.abc import Iterator

from freightsweep.errors import counted
from freightsweep.reporting.analyses import Analyses
from freightsweep.reporting.option_statements import option_statements
from freightsweep.reporting.words import Statement, amount, label, percent, quoted
from freightsweep.vocabulary import UNIT_OF_CLASS


def statements(analyses: Analyses) -> list[Statement]:
    if not analyses.selection.converged.any():
        headline = "No scenario has converged, so there are no findings."
        return [Statement("Progress", headline, "The status command gives the reasons.")]
    tables = analyses.rankings.values()
    return [
        *(found for table in tables for found in option_statements(table, analyses.unit)),
        _growth(analyses) or _level(analyses),
        *_drivers(analyses),
        _bottlenecks(analyses),
        _unserved(analyses),
    ]


def _growth(analyses: Analyses) -> Statement | None:
    if "year" not in analyses.parameters:
        return None
    held = {axis: 0 for axis in analyses.axes if axis != "year"}
    by_year = analyses.costs["travel"].isel(held).to_series().dropna().sort_index()
    if len(by_year) < 2 or not by_year.iloc[0]:
        return None
    (start, first), *_, (end, last) = by_year.items()
    bound = analyses.uncertainty.isel(held).sel(year=[start, end]).sum()
    change = f"{'rises' if last > first else 'falls'} {percent(abs(last / first - 1))}"
    if abs(last - first) <= bound:
        change = "shows no clear change"
    where = f", at {analyses.name(held)}" if held else ""
    detail = f"It goes from {amount(first)} to {amount(last)} {analyses.unit} a day{where}."
    if analyses.stranded.isel(held).sel(year=[start, end]).any():
        detail += " That leaves out the freight that is stranded."
    headline = f"The cost of travel {change} from {label(start)} to {label(end)}."
    return Statement("Growth", headline, detail)


def _level(analyses: Analyses) -> Statement:
    travel = analyses.costs["travel"]
    span = " to ".join(dict.fromkeys(amount(float(end)) for end in (travel.min(), travel.max())))
    detail = "That is for all the freight that is served."
    return Statement("Cost", f"Travel costs {span} {analyses.unit} a day.", detail)


def _drivers(analyses: Analyses) -> Iterator[Statement]:
    if analyses.shares is None or not analyses.shares["travel"].any():
        return
    travel = analyses.costs["travel"]
    if travel.max() - travel.min() <= 2 * analyses.uncertainty.max():
        return  # the shares would be those of the solver's error
    (first, share), (second, next_share) = analyses.shares["travel"].nlargest(2).items()
    headline = f"{quoted(first)} explains {percent(share)} of the variation in the cost of travel."
    detail = f"Next is {quoted(second)}, with {percent(next_share)}."
    if percent(share) == "100%":
        detail = "No other axis moves it."
    elif percent(share) == percent(next_share):
        detail = f"So does {quoted(second)}."
    if (penalty := analyses.shares["penalty"]).any():
        driver = f"{quoted(penalty.idxmax())} ({percent(penalty.max())})"
        detail += f" The penalty for unserved demand depends most on {driver}."
    yield Statement("What matters", headline, detail)


def _bottlenecks(analyses: Analyses) -> Statement:
    over, is_sweep = analyses.bottlenecks, bool(analyses.axes)
    if over.empty:
        detail = "That holds in every converged scenario." if is_sweep else ""
        return Statement("Bottlenecks", "No link exceeds its capacity.", detail)
    fullest = over.iloc[0]
    modes = ", ".join(f"{count:,} {mode}" for mode, count in over["mode"].value_counts().items())
    subject = f"{counted(len(over), 'link')} {'exceeds' if len(over) == 1 else 'exceed'}"
    bound, where = ("up to ", " in some scenario") if is_sweep else ("", "")
    detail = (
        f"By mode: {modes}. The fullest is {quoted(fullest['title'])} ({fullest['mode']}), at "
        f"{bound}{percent(fullest['peak_volume_capacity'])} of capacity."
    )
    if "year" in analyses.axes and "first_year" in over:
        year = over["first_year"].min()
        early = (over["first_year"] == year).sum()
        which = "It" if len(over) == 1 else f"For {early:,} of them, it"
        detail += f" {which} happens as early as {label(year)}."
    return Statement("Bottlenecks", f"{subject} capacity{where}.", detail)


def _unserved(analyses: Analyses) -> Statement:
    topic, is_sweep = "Unserved demand", bool(analyses.axes)
    is_stranded = analyses.stranded > 0
    if not is_stranded.any():
        where = " in every converged scenario" if is_sweep else ""
        return Statement(topic, "No freight is stranded.", f"Every shipment has a route{where}.")
    worst = analyses.place_of_most(analyses.stranded)
    lost = analyses.unserved.isel(worst).to_series()
    what = " and ".join(f"{amount(n)} {UNIT_OF_CLASS[name]}" for name, n in lost.items() if n > 0)
    if not is_sweep:
        return Statement(topic, "Some freight is stranded.", f"Each day, {what} have no route.")
    headline = f"Freight is stranded in {counted(int(is_stranded.sum()), 'scenario')}."
    detail = f"At worst {what} a day have no route, at {analyses.name(worst)}."
    return Statement(topic, headline, detail)
