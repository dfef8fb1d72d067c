"""How each segment's load varies over a sweep, and when it first exceeds its capacity."""

import numpy as np
import xarray as xr

from freightsweep.analysis.segments import most_first
from freightsweep.analysis.selection import Selection, axes_of, require


def link_ranges(selection: Selection) -> xr.Dataset:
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
