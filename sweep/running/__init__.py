"""Solve a study: its whole grid on Dask, or one scenario in this process."""

from sweep.running.grid import run
from sweep.running.single import solve

__all__ = ["run", "solve"]
