"""One row for each segment, since only a segment's load is unique, and not its parts."""

import numpy as np
import xarray as xr

from engine.problem import MODES
from sweep.analysis.prices import units_of


def by_segment(dataset: xr.Dataset) -> xr.Dataset:
    """Each segment under the name of its first link, as its links share a load. Stays lazy."""
    _, first = np.unique(dataset["segment"].values, return_index=True)
    return dataset.isel(link=np.sort(first))


def in_trucks(dataset: xr.Dataset) -> xr.DataArray:
    """(link,): a unit of each link's load in trucks, so that modes can be ordered together."""
    units = units_of(dataset)
    units = units.mean([dim for dim in units.dims if dim != "demand_class"])
    by_mode = dict(zip(MODES, units.values, strict=True))
    return xr.DataArray([by_mode[mode] for mode in dataset["mode"].values], dims="link")


def most_first(size: xr.DataArray, is_unique: xr.DataArray) -> np.ndarray:
    """The order of the links. A load that never congests may move for no reason, so goes after."""
    return np.lexsort((-size.values, ~(is_unique & (size > 0)).values))
