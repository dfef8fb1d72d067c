"""The demand file, which appears whole or not at all, and never in place of an input."""

import os
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from sweep.errors import Finding, InputError


def check_destination(out: Path, inputs: Iterable[Path]) -> None:
    """Refuse a bad destination now, rather than after the whole file has been read."""
    if out.is_dir():
        raise InputError(Finding(str(out), "It is a folder.", "Name a file, such as demand.csv."))
    if out.exists() and any(path.exists() and out.samefile(path) for path in inputs):
        problem = "It is one of the inputs, which would be lost."
        raise InputError(Finding(str(out), problem, "Give --out another name."))
    if out.suffix.lower() != ".csv":
        raise InputError(
            Finding(str(out), "The demand is written as CSV.", "End the name in .csv.")
        )


def write_demand(demand: pd.DataFrame, notes: Iterable[str], out: Path) -> None:
    out = out.resolve()  # write through a link, rather than replacing it
    out.parent.mkdir(parents=True, exist_ok=True)
    partial = out.with_name(f".{out.name}.{os.getpid()}.partial")
    try:
        with partial.open("w", encoding="utf-8", errors="replace", newline="") as file:
            file.writelines(f"# {' '.join(note.split())}\n" for note in notes)
            demand.to_csv(file, index=False, float_format="%.10g", lineterminator="\n")
            file.flush()
            os.fsync(file.fileno())
        partial.replace(out)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(out)) from None
    finally:
        partial.unlink(missing_ok=True)
