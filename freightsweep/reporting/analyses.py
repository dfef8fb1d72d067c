"""Everything that the analyses say of a sweep, gathered once for the words, tables and charts."""

import warnings
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from freightsweep.analysis.link_ranges import row_overloads
from freightsweep.analysis.measure import Measure, measure
from freightsweep.analysis.prices import Overrides, pricing_units
from freightsweep.analysis.ranking import Contest, contest_of
from freightsweep.analysis.segments import with_link_labels
from freightsweep.analysis.selection import (
    Labels,
    Numbers,
    Selection,
    Source,
    axes_of,
    require,
    select,
    unfinished,
)
from freightsweep.analysis.standings import alternatives
from freightsweep.analysis.tightening import tighten
from freightsweep.analysis.variance import explain_variance
from freightsweep.errors import InputError, ResultWarning
from freightsweep.reporting import words

Position = dict[str, int]  # along each axis that varies

_NEEDED = (
    *("load", "volume_capacity", "travel_time", "link_capacity", "total_time", "iterations"),
    *("link_id", "from_node", "to_node", "mode", "segment", "length"),
)


@dataclass(frozen=True, eq=False)
class Analyses:
    selection: Selection  # in which every dimension of the grid has several values
    measured: Measure
    rankings: dict[str, pd.DataFrame]  # by axis of options, the one with the best option first
    variance: xr.Dataset | None  # None where too few scenarios have converged
    caveats: list[str]

    @property
    def data(self) -> xr.Dataset:
        return self.selection.data

    @property
    def axes(self) -> list[str]:
        return self.selection.axes

    @property
    def parameters(self) -> list[str]:
        """The numeric axes, `year` first."""
        numeric = [axis for axis in self.axes if is_numeric(self.data[axis])]
        return sorted(numeric, key=lambda axis: axis != "year")

    @property
    def fixed(self) -> dict[str, Any]:
        names = [axis for axis in axes_of(self.data) if axis not in self.axes]
        return {axis: self.data[axis].item() for axis in names}

    @property
    def reference(self) -> Position:
        """Where a chart holds the axes that it does not show: the last year, else first values."""
        return {
            axis: int(self.data[axis].values.argmax()) if axis == "year" else 0
            for axis in self.axes
        }

    @property
    def unit(self) -> str:
        return words.label(self.measured.attrs["unit"])

    @property
    def notes(self) -> list[str]:
        return list(self.data.attrs.get("notes", ()))

    @property
    def is_synthetic(self) -> bool:
        return any("synthetic" in note.casefold() for note in self.notes)

    def name(self, position: Position) -> str:
        return words.scenario({axis: self.data[axis].values[at] for axis, at in position.items()})

    def place_of_most(self, array: xr.DataArray) -> Position:
        index = np.unravel_index(np.nanargmax(array.values), array.shape)
        return {str(axis): int(at) for axis, at in zip(array.dims, index, strict=True)}

    def converged(self, array: xr.DataArray) -> xr.DataArray:
        """NaN for the other scenarios, and with the axes in order."""
        return array.compute().where(self.selection.converged).transpose(*self.axes, ...)

    @cached_property
    def costs(self) -> dict[str, xr.DataArray]:
        """The `travel` and the `penalty` of all classes together."""
        travel, penalty = (
            self.converged(self.measured.parts[part]) for part in ("travel", "penalty")
        )
        return {"travel": travel, "penalty": penalty}

    @cached_property
    def unserved(self) -> xr.DataArray:
        return self.converged(self.data["unserved"])

    @cached_property
    def stranded(self) -> xr.DataArray:
        """All that is unserved, in truck equivalents."""
        units = pricing_units(self.selection.study, self.selection.given)
        return (self.unserved * units).sum("demand_class")

    @cached_property
    def uncertainty(self) -> xr.DataArray:
        return self.converged(self.measured.uncertainty)

    @cached_property
    def mean_trip(self) -> xr.DataArray:
        """In time, by class."""
        demand = self.converged(self.data["demand"])
        served = demand - self.unserved
        return self.converged(self.data["total_time"]) / served.where(served > 1e-9 * demand)

    @cached_property
    def shares(self) -> pd.DataFrame | None:
        """Of the variance of `travel` and of `penalty`, by term; None without two axes to weigh."""
        if self.variance is None or self.variance.sizes["term"] < 2:
            return None
        return pd.DataFrame(
            {part: self.variance[f"{part}_share"].to_series() for part in self.costs}
        )

    @cached_property
    def bottlenecks(self) -> pd.DataFrame:
        """The rows of the link table that exceed capacity somewhere, the fullest first."""
        rows = row_overloads(self.selection)
        over = rows.isel(link=rows["over_capacity_share"].values > 0)
        table = link_frame(with_link_labels(over, self.data))
        return table.sort_values("peak_volume_capacity", ascending=False, kind="stable")


def gather(source: Source, at: Labels | None, values: Overrides | None) -> Analyses:
    selection = select(source, at)
    require(selection.data, _NEEDED)
    single = [axis for axis in selection.axes if selection.data.sizes[axis] == 1]
    selection = Selection(selection.given, selection.data.squeeze(single), selection.location)

    refusals: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ResultWarning)
        contests, variance = [], None
        for axis in selection.axes:
            try:
                if not is_numeric(selection.data[axis]):
                    contests.append(contest_of(selection, axis))
            except InputError as error:
                refusals.append(f"{axis} is not ranked. {error.findings[0].problem}")
        measured = tighten(measure(selection, values), lambda now: _doubts(contests, now))
        rankings = {contest.axis: contest.ranking(measured) for contest in contests}
        try:
            if selection.axes:
                variance = explain_variance(selection, "cost", measured)
        except InputError as error:
            refusals.append(f"There is no sensitivity analysis. {error.findings[0].problem}")

    # Each analysis opens its warning with the same count of unfinished scenarios.
    count = unfinished(selection.data["status"])
    said = [
        str(w.message).removeprefix(count).strip() for w in caught if w.category is ResultWarning
    ]
    penalties = (table.attrs["penalty_caveat"] for table in rankings.values())
    caveats = [text for text in dict.fromkeys([count, *said, *penalties, *refusals]) if text]
    best = {axis: max([0, *alternatives(table)["benefit"]]) for axis, table in rankings.items()}
    rankings = {axis: rankings[axis] for axis in sorted(best, key=lambda axis: -best[axis])}
    return Analyses(selection, measured, rankings, variance, caveats)


def _doubts(contests: list[Contest], measured: Measure) -> list[Numbers]:
    """The axes take turns, so that each one's headline is settled before any's details."""
    turns = zip_longest(*(contest.doubts(measured) for contest in contests))
    return [numbers for turn in turns for numbers in turn if numbers is not None]


def is_numeric(axis: xr.DataArray) -> bool:
    return axis.dtype.kind in "iuf"


def link_frame(links: xr.Dataset) -> pd.DataFrame:
    """With a `title` for each link: its name in the link table, or else its id."""
    along = [name for name, array in links.variables.items() if array.dims == ("link",)]
    frame = pd.DataFrame({name: links[name].values for name in along})
    ids, tails, heads = (frame[name].astype(str) for name in ("link_id", "from_node", "to_node"))
    ids = ids.mask(ids.str.isdigit(), "link " + ids + ", " + tails + " to " + heads)
    names = frame.get("name", ids)
    return frame.assign(title=names.where(names != "", ids))
