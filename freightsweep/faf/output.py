"""The demand file, which appears whole or not at all, and never in place of an input."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from freightsweep.errors import Finding, InputError, setting
from freightsweep.tabular.writers import write_table


def check_destination(out: Path, inputs: Iterable[Path]) -> None:
    """Refuse a bad destination now, rather than after the whole file has been read."""
    if out.is_dir():
        raise InputError(Finding(str(out), "It is a folder.", "Name a file, such as demand.csv."))
    if out.exists() and any(path.exists() and out.samefile(path) for path in inputs):
        problem = "It is one of the inputs, which would be lost."
        raise InputError(Finding(str(out), problem, f"Give {setting('out')} another name."))
    if out.suffix.lower() != ".csv":
        raise InputError(
            Finding(str(out), "The demand is written as CSV.", "End the name in .csv.")
        )


def write_demand(demand: pd.DataFrame, notes: Iterable[str], out: Path) -> None:
    # Ten digits, so that the rounding of another machine gives the same table, and keeps its store.
    amounts = demand.select_dtypes(float).map(lambda amount: float(f"{amount:.10g}"))
    write_table([demand.assign(**amounts)], out, notes)
