"""The part of a sweep that an analysis reads, and what to say of its unfinished scenarios."""

import inspect
import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from sweep.errors import (
    Finding,
    InputError,
    ResultWarning,
    counted,
    listing,
    name_of,
    raise_on_errors,
    suggest,
)
from sweep.store import open_store
from sweep.store.store import Store, read_store
from sweep.store.variables import CONVERGED, FAILED, NOT_CONVERGED, PENDING, STATUSES

Source = xr.Dataset | str | os.PathLike[str]
Labels = Mapping[str, object]


@dataclass(frozen=True, eq=False)
class Selection:
    """`data` is `given`, narrowed. Only `status` has been read."""

    given: xr.Dataset
    data: xr.Dataset
    location: str | None

    @property
    def axes(self) -> list[str]:
        """Those that are still dimensions."""
        return [str(dim) for dim in self.data["status"].dims]

    @property
    def converged(self) -> xr.DataArray:
        return self.data["status"] == CONVERGED

    @property
    def counts(self) -> dict[str, int]:
        return count_statuses(self.data["status"])

    @property
    def attrs(self) -> dict[str, Any]:
        """What every result says of its source."""
        return {"scenarios": self.counts, "notes": list(self.data.attrs.get("notes", ()))}

    @cached_property
    def store(self) -> Store | None:
        """The store that the data came from, if it is known and still holds the same study."""
        if self.location is None:
            return None
        try:
            store = read_store(self.location)
        except (InputError, OSError):
            return None
        return store if store.attrs["inputs"] == self.given.attrs.get("inputs") else None

    def warn_of_unfinished(self, consequence: str) -> None:
        if text := unfinished(self.data["status"]):
            warn(f"{text} {consequence}")


def select(source: Source, at: Labels | None = None) -> Selection:
    if isinstance(source, xr.Dataset):
        given, location = source, source.encoding.get("source")
    else:
        given, location = open_store(source), os.fspath(source)
    require(given, ["status"])
    data = narrow(given, at or {})
    return Selection(given, data.assign(status=data["status"].compute()), location)


def require(dataset: xr.Dataset, names: Iterable[str]) -> None:
    if missing := [name for name in names if name not in dataset.variables]:
        problem = f"The dataset has no {listing(missing)}."
        raise InputError(Finding("", problem, "Give a store, or a dataset with all its variables."))


def axes_of(dataset: xr.Dataset) -> list[str]:
    """Those that are fixed at one value too."""
    fixed = [name for name in dataset.attrs.get("axes", ()) if name in dataset.coords]
    return list(dict.fromkeys([*fixed, *map(str, dataset["status"].dims)]))


def narrow(dataset: xr.Dataset, at: Labels) -> xr.Dataset:
    """Each axis of `at` is fixed at its value, which may be given as text."""
    axes, positions, findings = axes_of(dataset), {}, []
    for axis, value in at.items():
        place = f"{axis}={value}"
        if axis not in axes:
            fix = suggest(axis, axes) or "This study has no grid."
            findings.append(Finding(place, f"There is no axis {axis!r}.", fix))
            continue
        labels = np.atleast_1d(dataset[axis].values)
        is_numeric = labels.dtype.kind in "iuf"
        try:
            position = labels.tolist().index(float(str(value)) if is_numeric else str(value))
        except ValueError:
            choices = f"Choose from {listing(labels, 12)}."
            fix = choices if is_numeric else suggest(str(value), map(str, labels))
            findings.append(Finding(place, f"The axis {axis} has no value {str(value)!r}.", fix))
        else:
            positions[axis] = position
    raise_on_errors(findings)
    return dataset.isel(positions, missing_dims="ignore")


def count_statuses(status: xr.DataArray) -> dict[str, int]:
    return {name: int((status == code).sum()) for code, name in enumerate(STATUSES)}


def unfinished(status: xr.DataArray) -> str:
    """`Of 60 scenarios, 2 failed (first: beta=7, year=2040).`, or nothing if all converged."""
    parts = []
    for code, word in ((PENDING, "pending"), (FAILED, "failed"), (NOT_CONVERGED, "not converged")):
        if len(found := np.argwhere(status.values == code)):
            first = status[tuple(found[0])]
            name = name_of({str(axis): first[axis].item() for axis in status.dims})
            example = f" ({'first: ' * (len(found) > 1)}{name})" if name else ""
            parts.append(f"{len(found):,} {word}{example}")
    return f"Of {counted(status.size)}: {'; '.join(parts)}." if parts else ""


def warn(message: str) -> None:
    """Blames the first caller outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame and Path(frame.f_code.co_filename).parent == Path(__file__).parent:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ResultWarning, stacklevel=level)
