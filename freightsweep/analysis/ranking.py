"""Each option of one axis against its first. A case is one combination of the other axes."""

import numpy as np
import pandas as pd
import xarray as xr

from freightsweep.analysis.measure import ROUNDING, measure
from freightsweep.analysis.prices import Overrides
from freightsweep.analysis.selection import (
    Labels,
    Selection,
    Source,
    axes_of,
    select,
    unfinished,
)
from freightsweep.arguments import checked
from freightsweep.engine.problem import Floats, Mask
from freightsweep.errors import Finding, InputError, listing, suggest


@checked
def rank(
    source: Source, axis: str, *, at: Labels | None = None, values: Overrides | None = None
) -> pd.DataFrame:
    """Set each option of an axis against its first, over all the cases of the other axes.

    Args:
        source: A store's path, or its dataset.
        axis: The axis whose options are ranked.
        at: Axes to fix, with their values.
        values: Prices that replace the study's `values`.

    Returns:
        One row for each option, the best first. `benefit` is the mean saving a day, and is negative
        for a harm. docs/analysis.md lists the other columns.

    Example:
        >>> table = freightsweep.rank("results/study.zarr", "projects", at={"year": 2045})
        >>> table.option.tolist()
        ['cutoff', 'second_track', 'none']
    """
    selection = select(source, at)
    _check_axis(selection, axis)
    labels = selection.data[axis].values

    def by_case(array: xr.DataArray) -> np.ndarray:
        order = [axis, *(other for other in selection.axes if other != axis)]
        return array.transpose(*order).values.reshape(len(labels), -1)

    options, cases = _comparable(by_case(selection.converged))
    if options.sum() < 2:
        problem = f"No option has converged alongside the first, {labels[0]}."
        fix = f"{unfinished(selection.data['status'])} Finish the sweep."
        raise InputError(Finding(axis, problem, fix))
    left_out = f" These have no rank: {listing(labels[~options])}." * (not options.all())
    selection.warn_of_unfinished(
        f"The ranking covers only the {cases.sum():,} of {cases.size:,} combinations of the other "
        f"axes in which every ranked option converged.{left_out}"
    )

    measured = measure(selection, values)
    parts = (*measured.totals(), measured.uncertainty)
    arrays = (by_case(part)[np.ix_(options, cases)] for part in parts)
    table = _statistics(*arrays).set_axis(np.flatnonzero(options)).reindex(range(len(labels)))
    table.insert(0, "option", labels)
    table["within_gap"] = (table["benefit"].abs() <= table["uncertainty"]) & (table.index > 0)
    table["cases"] = np.where(options, cases.sum(), 0)
    if f"{axis}_cost" in selection.data:
        table["cost"] = selection.data[f"{axis}_cost"].values
        outlay = table["cost"] - np.nan_to_num(table["cost"][0])
        table["benefit_per_cost"] = table["benefit"] / outlay.where(outlay > 0)
    table = table.sort_values("benefit", ascending=False, kind="stable", ignore_index=True)
    table.attrs = measured.attrs | {"axis": axis, "baseline": labels.tolist()[0]}
    return table


def _check_axis(selection: Selection, axis: str) -> None:
    axes = axes_of(selection.data)
    if axis not in axes:
        fix = suggest(axis, axes) or "This study has no grid."
        raise InputError(Finding("axis", f"There is no axis {axis!r}.", fix))
    if selection.data[axis].size < 2:
        problem = f"{axis} has one value here, so there is nothing to rank."
        raise InputError(Finding("axis", problem, "Leave it unset, or choose another axis."))


def _comparable(converged: Mask) -> tuple[Mask, Mask]:
    """The most options that share a case with the first, and all the cases that they share.

    Means over different cases could not be compared: an option that lacked 2040 would look poor.
    """
    with_first = converged & converged[0]
    options = with_first[:, with_first.sum(axis=0).argmax()]
    return options, converged[options].all(axis=0)


def _statistics(travel: Floats, penalty: Floats, uncertainty: Floats) -> pd.DataFrame:
    """From arrays of (option, case)."""
    # The parts are subtracted apart, or a large common penalty would round a small saving away.
    travel_saved, penalty_saved = travel[0] - travel, penalty[0] - penalty
    saved = travel_saved + penalty_saved
    regret = saved.max(axis=0) - saved
    is_first = regret <= ROUNDING * travel
    bound = (uncertainty + uncertainty[0]).mean(axis=1)
    bound[0] = 0
    return pd.DataFrame(
        {
            "benefit": saved.mean(axis=1),
            "travel_benefit": travel_saved.mean(axis=1),
            "penalty_benefit": penalty_saved.mean(axis=1),
            "worst": saved.min(axis=1),
            "best": saved.max(axis=1),
            "regret": regret.max(axis=1),
            "first_share": (is_first / is_first.sum(axis=0)).mean(axis=1),
            "uncertainty": bound,
        }
    )
