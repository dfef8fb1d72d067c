"""Demand in an Open Matrix file: square matrices under `/data`, and zone ids under `/lookup`."""

from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from freightsweep.errors import Finding, InputError, listing
from freightsweep.inputs.demand import Demand
from freightsweep.inputs.demand_tables import Entries, class_named_in, gather
from freightsweep.tabular.cells import cell_text, match_ids, normal_header
from freightsweep.tabular.sheets import unreadable
from freightsweep.tabular.table import Floats
from freightsweep.vocabulary import CLASSES


def read_omx(path: Path, zones: pd.Series | None) -> Demand:
    """The demand as far as it can be made out, with every finding among its `warnings`."""
    matrices, lookups = _load(path)
    findings: list[Finding] = []
    notes: tuple[str, ...] = ()
    roles = {name: role for name in matrices if (role := _role(name))}
    if len(matrices) == 1 and not roles:
        roles = dict.fromkeys(matrices, (0, False))
        notes = (f"{path.name} names no class, so its demand is read as trucks.",)
    if not roles or len(set(roles.values())) < len(roles):
        problem = (
            f"It is not clear which matrices are the demand: {listing(matrices, 12) or 'none'}."
        )
        fix = f"Keep at most one for each class, named {listing(CLASSES)}."
        raise InputError(Finding(str(path), problem, fix))
    if unused := [name for name in matrices if name not in roles]:
        problem = f"Matrices that name no class are not used: {listing(unused)}."
        findings.append(Finding(str(path), problem, f"Name demand {listing(CLASSES)}.", "warning"))

    size = len(np.atleast_1d(matrices[next(iter(roles))]))
    if odd := [name for name in roles if matrices[name].shape != (size, size)]:
        problem = f"The matrices are not square and of one size: {listing(odd)}."
        raise InputError(Finding(str(path), problem, "Give each a row and a column for each zone."))
    ids, zone = _lookup(path, {n: ids for n, ids in lookups.items() if len(ids) == size}, zones)

    origin, destination = np.nonzero(np.any([matrices[name] != 0 for name in roles], axis=0))
    amount, tons = np.zeros((2, len(CLASSES), len(origin)))
    for name, (demand_class, in_tons) in roles.items():
        values = matrices[name][origin, destination]
        if len(faulty := np.flatnonzero(~np.isfinite(values) | (values < 0))):
            at = faulty[0]
            place = f"{path}, matrix {name}, {ids[origin[at]]} to {ids[destination[at]]}"
            problem = f"{values[at]:g} is no amount ({len(faulty):,} such in the matrix)."
            findings.append(Finding(place, problem, "Give 0 or more."))
        (tons if in_tons else amount)[demand_class] = values
    has_tons = any(in_tons for _, in_tons in roles.values())
    entries = Entries(zone[origin], zone[destination], amount, tons if has_tons else None)
    return gather(entries, notes, findings)


def _load(path: Path) -> tuple[dict[str, Floats], dict[str, pd.Series]]:
    try:
        import h5py
    except ImportError:
        fix = "Install it with: pip install h5py"
        raise InputError(Finding(str(path), "Reading OMX needs h5py.", fix)) from None
    try:
        with h5py.File(path, "r") as file:
            matrices = {
                name: np.asarray(data, float) for name, data in file.get("data", {}).items()
            }
            lookups = {name: np.ravel(ids).tolist() for name, ids in file.get("lookup", {}).items()}
    except (OSError, TypeError, ValueError) as error:
        raise unreadable(path, error) from None

    def text(value: object) -> str:
        return cell_text(value.decode(errors="replace") if isinstance(value, bytes) else value)

    return matrices, {
        n: pd.Series([text(v).strip() for v in ids], dtype=str) for n, ids in lookups.items()
    }


def _role(name: str) -> tuple[int, bool] | None:
    """The class that a matrix is named for, and whether it holds tons."""
    words = set(normal_header(name).split("_"))
    demand_class = class_named_in(name)
    if demand_class is None or words & {"time", "cost", "dist", "distance", "skim", "toll"}:
        return None
    return demand_class, "tons" in words


def _lookup(
    path: Path, lookups: dict[str, pd.Series], zones: pd.Series | None
) -> tuple[pd.Series, NDArray[np.intp]]:
    """The ids of the rows, and where each stands in the zones: by the lookup that names zones."""

    def refusal(problem: str, fix: str) -> InputError:
        return InputError(Finding(str(path), problem, fix))

    lookups = {name: ids for name, ids in lookups.items() if ids.is_unique}
    if not lookups:
        problem = "No lookup gives each row its own zone id, and rows are never joined by position."
        raise refusal(problem, "Add a lookup called zone.")
    if "zone" in lookups:
        lookups = {"zone": lookups["zone"]}
    found = {name: match_ids(ids, ids if zones is None else zones) for name, ids in lookups.items()}
    best = max(found, key=lambda name: np.count_nonzero(found[name] >= 0))
    strays = (found[best] < 0) | pd.Series(found[best]).duplicated()
    if len(unknown := lookups[best][strays]):
        problem = (
            f"The lookup {best} has ids that match no one zone: {listing(map(repr, unknown))}."
        )
        raise refusal(problem, "Correct them, or add the zones to the network.")
    if rivals := [n for n, at in found.items() if (at >= 0).all() and (at != found[best]).any()]:
        problem = f"The lookups {listing([best, *rivals])} all name zones, but not alike."
        raise refusal(problem, "Call the right one zone.")
    return lookups[best], found[best]
