"""Runs the analyses for a report, on one measure of cost that is tightened once."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import zip_longest

import pandas as pd

from freightsweep.analysis import standings
from freightsweep.analysis.appraisal import appraisal_table, terms_of
from freightsweep.analysis.explained import Explained, of_an_option
from freightsweep.analysis.measure import Measure, measure
from freightsweep.analysis.prices import Overrides
from freightsweep.analysis.ranking import Contest, contest_of
from freightsweep.analysis.selection import (
    Labels,
    Numbers,
    Selection,
    Source,
    require,
    select,
    unfinished,
)
from freightsweep.analysis.tightening import tighten
from freightsweep.analysis.variance import shares_of
from freightsweep.errors import InputError, ResultWarning
from freightsweep.reporting.analyses import Analyses, Drivers, is_numeric
from freightsweep.reporting.names import Names

_NEEDED = (
    *("load", "volume_capacity", "travel_time", "link_capacity", "total_time", "iterations"),
    *("link_id", "from_node", "to_node", "mode", "segment", "length"),
)


def gather(source: Source, at: Labels | None, values: Overrides | None) -> Analyses:
    selection = select(source, at)
    require(selection.data, _NEEDED)
    single = [axis for axis in selection.axes if selection.data.sizes[axis] == 1]
    selection = Selection(selection.given, selection.data.squeeze(single), selection.location)
    names, refusals = Names.of(selection), list[str]()

    @contextmanager
    def excusing(excuse: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            refusals.append(f"{excuse} {error.findings[0].problem}")

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ResultWarning)
        contests = []
        for axis in selection.axes:
            with excusing(f"{names.heading(axis)} is not ranked."):
                if not is_numeric(selection.data[axis]):
                    contests.append(contest_of(selection, axis))
        measured = tighten(measure(selection, values), lambda now: _doubts(contests, now))
        rankings = {contest.axis: contest.ranking(measured) for contest in contests}
        appraisals: dict[str, pd.DataFrame] = {}
        for contest in contests if measured.attrs["is_money"] else ():
            with excusing(f"{names.heading(contest.axis)} is not appraised."):
                appraisals |= _appraised(contest, measured, rankings[contest.axis])
        order = sorted(rankings, key=lambda axis: _urgency(rankings[axis], appraisals.get(axis)))
        analyses = Analyses(selection, measured, names, {a: rankings[a] for a in order}, appraisals)
        with excusing("There is no sensitivity analysis."):
            analyses = replace(analyses, drivers=_drivers(analyses))

    # Each analysis opens its warning with a count of unfinished scenarios, which is said once.
    said = [str(w.message) for w in caught if w.category is ResultWarning]
    count = unfinished(selection.data["status"])
    penalties = (table.attrs["penalty_caveat"] for table in rankings.values())
    caveats = [count, *(text.removeprefix(count).strip() for text in said), *penalties, *refusals]
    return replace(analyses, caveats=[names.plain(text) for text in dict.fromkeys(caveats) if text])


def _doubts(contests: list[Contest], measured: Measure) -> list[Numbers]:
    """The axes take turns, so that each one's headline is settled before any's details."""
    turns = zip_longest(*(contest.doubts(measured) for contest in contests))
    return [numbers for turn in turns for numbers in turn if numbers is not None]


def _appraised(
    contest: Contest, measured: Measure, ranking: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    """The options that have a cost. One with none given would pass for free, and win."""
    terms = terms_of(measured, contest.axis)
    rivals = standings.alternatives(ranking)
    has_cost = rivals["option"].map(terms.yearly_cost).ne(0)
    if "cost" in rivals:
        has_cost |= rivals["cost"].notna()
    if not has_cost.any():
        return {}
    table = appraisal_table(contest, measured, terms)
    table.attrs["uncosted"] = int((~has_cost).sum())
    table.attrs["unfinished"] = int(ranking["benefit"].isna().sum())
    return {contest.axis: table[table["option"].isin(rivals["option"][has_cost])]}


def _urgency(ranking: pd.DataFrame, appraisal: pd.DataFrame | None) -> tuple[int, float]:
    """A decision to make comes first, then savings, then harms; each with the largest first."""
    if appraisal is not None:
        return 0, -appraisal["npv"].max()
    if (row := standings.leader(ranking)) is None:
        return 3, 0
    return 1 if row["benefit"] > 0 else 2, -abs(row["benefit"])


def _drivers(analyses: Analyses) -> Drivers | None:
    """Of the leading option's effect. The total cost is explained only where none leads."""
    selection, measured, lead = analyses.selection, analyses.measured, analyses.lead
    if len(analyses.axes) - bool(lead) < 2:
        return None
    if lead:
        at = selection.data[lead.axis].values.tolist().index(lead.row["option"])
        found = of_an_option(measured, lead.axis, at, settle=False)
        is_gain = lead.row["benefit"] > 0
        outcome = found.arrays["share"].where(found.grid.converged) * (1 if is_gain else -1)
        found = found._replace(arrays={"share": outcome})
        subject = f"the {'saving from' if is_gain else 'cost of'} {lead.title.phrase}"
    else:
        outcome, subject = analyses.carrying, f"the {analyses.carrying_name}"
        arrays = {"share": outcome, "penalty": analyses.costs["penalty"]}
        found = Explained(selection, arrays, measured.uncertainty, {}, selection)
    shares = shares_of(found, "cost")
    if shares.attrs["is_noise"] or shares.sizes["term"] < 2 or not shares["share"].any():
        return None
    return Drivers(subject, outcome, shares.to_dataframe()[list(found.arrays)])
