"""Solve a study: its whole grid on Dask, or one scenario in this process."""

from freightsweep.running.grid import run
from freightsweep.running.single import solve

__all__ = ["run", "solve"]
