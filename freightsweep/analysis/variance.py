"""What matters: the axes behind an outcome's variance, the loads that vary, the bottlenecks."""

from itertools import combinations
from typing import Any

import numpy as np
import xarray as xr

from freightsweep.analysis.link_ranges import link_ranges
from freightsweep.analysis.measure import Measure, measure
from freightsweep.analysis.prices import Overrides
from freightsweep.analysis.segments import with_link_labels
from freightsweep.analysis.selection import Labels, Selection, Source, select, unfinished
from freightsweep.analysis.sobol import grid_shares
from freightsweep.arguments import checked
from freightsweep.errors import Finding, InputError, listing, suggest, warn

COST_PARTS = ("cost", "travel", "penalty")
REST = "three or more axes"


@checked
def sensitivity(
    source: Source,
    outcome: str = "cost",
    *,
    at: Labels | None = None,
    values: Overrides | None = None,
) -> xr.Dataset:
    """Find which axes move an outcome, which loads vary most, and when each link fills.

    Args:
        source: A store's path, or its dataset.
        outcome: `cost`, `travel`, `penalty` or a variable of the store, with a label after a colon
            if it needs one: `total_time:rail`, `load:r17`.
        at: Axes to fix, with their values.
        values: Prices that replace the study's `values`.

    Returns:
        A dataset with each `term`'s `share` of the variance, and the range of each segment's load
        along `link`, the largest first. docs/analysis.md lists its variables.

    Example:
        >>> result = freightsweep.sensitivity("results/study.zarr", "total_time:truck")
        >>> round(float(result.share.sum()), 6)
        1.0
    """
    selection = select(source, at)
    is_priced = outcome.partition(":")[0] in COST_PARTS
    return explain_variance(selection, outcome, measure(selection, values) if is_priced else None)


def explain_variance(selection: Selection, outcome: str, measured: Measure | None) -> xr.Dataset:
    """`measured` is None for an outcome that is a variable of the store."""
    if selection.data["status"].size < 2:
        problem = "There is one scenario here, so nothing varies."
        raise InputError(Finding("", problem, "Leave an axis with several values unset."))
    full = _full_grid(selection)
    axes = [axis for axis in selection.axes if len(full[axis]) > 1]
    arrays, attrs = _outcomes(selection, outcome, measured)
    grids = {
        name: array.isel(full).transpose(*selection.axes).values.squeeze()
        for name, array in arrays.items()
    }
    uncertainty, whole = grids.pop("uncertainty", 0), grids["share"]
    if not np.isfinite(whole).all():
        problem = "This has no finite value in some scenarios, as on a closed link."
        raise InputError(Finding(outcome, problem, "Narrow the grid, or choose another outcome."))

    terms = [*axes, *(f"{one} x {other}" for one, other in combinations(axes, 2))]
    if len(axes) > 2:
        terms.append(REST)
    shares = xr.Dataset(
        {name: ("term", grid_shares(f)) for name, f in grids.items()}, {"term": terms}
    )
    shares = shares.isel(term=np.argsort(-shares["share"].values, kind="stable"))
    if shares["share"].any() and np.ptp(whole) <= 2 * np.max(uncertainty):
        warn(f"The solver's gap alone could make the {outcome} vary this much. Lower solver.gap.")
    facts = {"outcome": outcome, "mean": float(whole.mean()), "std": float(whole.std())}
    facts["grid_size"] = whole.size
    result = with_link_labels(shares.merge(link_ranges(selection)), selection.data)
    return result.assign_attrs(attrs | facts | selection.attrs)


def _full_grid(selection: Selection) -> dict[str, np.ndarray]:
    """Positions that span a grid without holes: the label with most holes goes, until none has."""
    holes = ~selection.converged.values
    kept = [np.arange(size) for size in holes.shape]
    while holes.any() and holes.size > 1:
        rates = [np.moveaxis(holes, i, 0).reshape(len(k), -1).mean(1) for i, k in enumerate(kept)]
        axis = int(np.argmax([rate.max() * (len(rate) > 1) for rate in rates]))
        rate = rates[axis]
        worst = np.flatnonzero(rate == 1) if rate.min() < 1 == rate.max() else rate.argmax()
        holes, kept[axis] = np.delete(holes, worst, axis), np.delete(kept[axis], worst)
    if holes.size < 2:
        problem = "Too few scenarios have converged to make a grid."
        fix = f"{unfinished(selection.data['status'])} Finish the sweep."
        raise InputError(Finding("", problem, fix))
    positions = dict(zip(selection.axes, kept, strict=True))
    dropped = [
        f"{axis}={label}"
        for axis, at in positions.items()
        for label in np.delete(selection.data[axis].values, at)
    ]
    selection.warn_of_unfinished(
        f"Shares need a full grid, so they leave out {listing(dropped)}. "
        "Links cover every converged scenario."
    )
    return positions


def _outcomes(
    selection: Selection, outcome: str, measured: Measure | None
) -> tuple[dict[str, xr.DataArray], dict[str, Any]]:
    """Arrays over the grid, each under the name that its shares will have, and attributes."""
    name, _, label = outcome.partition(":")
    if measured is None:
        known = [*COST_PARTS, *map(str, selection.data.data_vars)]
        if name not in known:
            raise InputError(Finding("outcome", f"There is no {name!r}.", suggest(name, known)))
        array = _pick(name, selection.data[name], label, selection.axes).compute()
        return {"share": array}, {"unit": array.attrs.get("units", "")}

    travel, penalty = measured.totals()
    if label:
        parts = (measured.travel, measured.penalty)
        travel, penalty = (_pick(name, part, label, selection.axes) for part in parts)
    arrays = {
        "cost": {"share": travel + penalty, "travel_share": travel, "penalty_share": penalty},
        "travel": {"share": travel},
        "penalty": {"share": penalty},
    }[name]
    if name != "penalty":
        arrays["uncertainty"] = measured.uncertainty
    return arrays, measured.attrs


def _pick(name: str, array: xr.DataArray, label: str, axes: list[str]) -> xr.DataArray:
    """One number for each scenario."""
    own = [str(dim) for dim in array.dims if dim not in axes]
    if not (own or label):
        return array
    if len(own) != 1 or own[0] not in array.coords:
        problem = f"{name} has {' and '.join(own) or 'no labels'} beside the grid's axes."
        fix = "Choose an outcome such as objective, total_time:rail or load:LINK."
        raise InputError(Finding("outcome", problem, fix))
    labels = array[own[0]].values.tolist()
    if label not in labels:
        problem = f"{name} needs a {own[0]}, as in {name}:{labels[0]}."
        raise InputError(Finding("outcome", problem, suggest(label, labels)))
    return array.isel({own[0]: labels.index(label)}, drop=True)
