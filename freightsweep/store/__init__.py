"""The results store: one xarray dataset in Zarr, with the inputs that made it."""

from freightsweep.store.dataset import open_store

__all__ = ["open_store"]
