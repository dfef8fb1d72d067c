"""What matters: the axes behind an outcome's variance, the loads that vary, the bottlenecks.

On a full grid with equal weights, an outcome f splits into orthogonal terms (Sobol's, exactly):
f_i = E[f | i] - E[f] for an axis, f_ij = E[f | i, j] - f_i - f_j - E[f] for a pair, and so on.
A term's share is the mean of its square over the variance of f.
"""

from itertools import combinations
from typing import Any

import numpy as np
import xarray as xr

from engine.problem import Floats
from sweep.analysis.measure import ROUNDING, measure
from sweep.analysis.prices import Overrides
from sweep.analysis.segments import most_first, with_link_labels
from sweep.analysis.selection import (
    Labels,
    Selection,
    Source,
    axes_of,
    require,
    select,
    unfinished,
    warn,
)
from sweep.errors import Finding, InputError, listing, suggest

COST_PARTS = ("cost", "travel", "penalty")
REST = "three or more axes"


def sensitivity(
    source: Source,
    outcome: str = "cost",
    *,
    at: Labels | None = None,
    values: Overrides | None = None,
) -> xr.Dataset:
    """`share` by `term`, and how each segment's load varies, by `link`; the largest first.

    `outcome` is `cost`, `travel`, `penalty` or a variable, with a label after a colon if it needs
    one: `total_time:rail`, `load:r17`. docs/analysis.md lists the result's variables.
    """
    selection = select(source, at)
    if selection.data["status"].size < 2:
        problem = "There is one scenario here, so nothing varies."
        raise InputError(Finding("", problem, "Leave an axis with several values unset."))
    full = _full_grid(selection)
    axes = [axis for axis in selection.axes if len(full[axis]) > 1]
    arrays, attrs = _outcomes(selection, outcome, values)
    grids = {
        name: array.isel(full).transpose(*selection.axes).values.squeeze()
        for name, array in arrays.items()
    }
    uncertainty, whole = grids.pop("uncertainty", 0), grids["share"]
    if not np.isfinite(whole).all():
        problem = "This has no finite value in some scenarios, as on a closed link."
        raise InputError(Finding(outcome, problem, "Narrow the grid, or choose another outcome."))

    terms = [*axes, *(f"{one} x {other}" for one, other in combinations(axes, 2))]
    terms += [REST] * (len(axes) > 2)
    shares = xr.Dataset({name: ("term", _shares(f)) for name, f in grids.items()}, {"term": terms})
    shares = shares.isel(term=np.argsort(-shares["share"].values, kind="stable"))
    if shares["share"].any() and np.ptp(whole) <= 2 * np.max(uncertainty):
        warn(f"The solver's gap alone could make the {outcome} vary this much. Lower solver.gap.")
    facts = {"outcome": outcome, "mean": float(whole.mean()), "std": float(whole.std())}
    result = with_link_labels(shares.merge(_links(selection)), selection.data)
    return result.assign_attrs(attrs | facts | selection.attrs)


def _shares(outcome: Floats) -> Floats:
    """Of each axis, each pair and, with three axes or more, the rest. All 0 for a constant."""
    centred, axes = outcome - outcome.mean(), range(outcome.ndim)

    def given(*kept: int) -> Floats:
        return centred.mean(tuple(axis for axis in axes if axis not in kept), keepdims=True)

    main = [given(axis) for axis in axes]
    terms = main + [given(i, j) - main[i] - main[j] for i, j in combinations(axes, 2)]
    if outcome.ndim > 2:
        terms.append(centred - sum(terms))
    if np.ptp(outcome) <= ROUNDING * np.abs(outcome).max():
        return np.zeros(len(terms))
    return np.array([np.mean(term**2) for term in terms]) / np.mean(centred**2)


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
    selection: Selection, outcome: str, values: Overrides | None
) -> tuple[dict[str, xr.DataArray], dict[str, Any]]:
    """Arrays over the grid, each under the name that its shares will have, and attributes."""
    name, _, label = outcome.partition(":")
    if name not in COST_PARTS:
        known = [*COST_PARTS, *map(str, selection.data.data_vars)]
        if name not in known:
            raise InputError(Finding("outcome", f"There is no {name!r}.", suggest(name, known)))
        array = _pick(name, selection.data[name], label, selection.axes).compute()
        return {"share": array}, {"unit": array.attrs.get("units", "")}

    measured = measure(selection, values)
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


def _links(selection: Selection) -> xr.Dataset:
    require(selection.data, ["load", "volume_capacity", "segment", "mode"])
    data, axes, converged = selection.data, selection.axes, selection.converged
    load, ratio = (data[name].where(converged) for name in ("load", "volume_capacity"))
    arrays = {
        "load_mean": load.mean(axes),
        "load_std": load.std(axes),
        # Filled, because a chunk that is all pending would raise a warning.
        "load_min": load.fillna(np.inf).min(axes),
        "load_max": load.fillna(0).max(axes),
        "peak_volume_capacity": ratio.fillna(0).max(axes),
        "over_capacity_share": (ratio > 1).sum(axes) / converged.sum(),
    }
    if "year" in axes_of(data):
        arrays |= _first_years(ratio > 1, converged)
    bare = {name: array.reset_coords(drop=True) for name, array in arrays.items()}
    links = xr.Dataset(bare).compute()
    links["unique"] = links["peak_volume_capacity"] > 0
    return links.isel(link=most_first(data, links["load_std"].values, links["unique"].values))


def _first_years(over: xr.DataArray, converged: xr.DataArray) -> dict[str, xr.DataArray]:
    if "year" not in over.dims:
        over, converged = over.expand_dims("year"), converged.expand_dims("year")
    others = [dim for dim in converged.dims if dim != "year"]
    count = over.sum(others)
    years = {
        "first_year": count > 0,
        "first_year_baseline": over.isel(dict.fromkeys(others, 0), drop=True),
        "first_year_everywhere": (count > 0) & (count == converged.sum(others)),
    }
    earliest = {name: over["year"].where(hit, np.inf).min("year") for name, hit in years.items()}
    return {name: year.where(year < np.inf) for name, year in earliest.items()}
