"""A store as an xarray dataset."""

import os
from typing import TYPE_CHECKING

from freightsweep.store.folder import open_folder
from freightsweep.store.store import no_store, read_root

if TYPE_CHECKING:
    from xarray import Dataset


def open_store(location: str | os.PathLike[str]) -> "Dataset":
    """The variables stay on disk until they are used; the coordinates are read at once."""
    import xarray as xr  # workers import this package, and need no xarray

    folder = open_folder(location)
    if read_root(folder) is None:
        raise no_store(folder)
    dataset = xr.open_zarr(folder.for_zarr(), zarr_format=3)
    # The metadata lists coordinates with spaces between them, so it cannot list `the plan_cost`.
    costs = (f"{axis}_cost" for axis in dataset.attrs["axes"])
    dataset = dataset.set_coords([name for name in costs if name in dataset])
    lazy = [name for name in dataset.coords if name not in dataset.xindexes]
    return dataset.assign_coords(dataset[lazy].compute(scheduler="threads").coords)
