"""The results store: one xarray dataset in Zarr, with the inputs that made it."""
