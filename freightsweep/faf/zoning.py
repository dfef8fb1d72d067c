"""Which of a network's zones receive the tons of each FAF zone or state, and in what shares."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from freightsweep.errors import Finding, InputError, listing, setting
from freightsweep.faf.places import (
    FAF3_ONLY,
    FAF3_SUCCESSORS,
    FAF5_ONLY,
    FAF5_ZONES,
    PLACES,
    ZONES,
    FafPlace,
    find_state,
)
from freightsweep.inputs import Network
from freightsweep.tabular.cells import AMBIGUOUS, decimal_mark, match_ids, parse_numbers

_LOUISVILLE_IN_FAF3, _LOUISVILLE = 211, 212
_FIRST_FAF4_YEAR = 2012
_LATER_FAF3_YEARS = {2012, 2013, *range(2015, 2041, 5)}


@dataclass(frozen=True, eq=False)
class Zoning:
    """The zones that receive any tons, in the network's order.

    nodes: their rows in `Network.nodes`.
    shares: (place, zone) over `PLACES`. A row sums to 1, or to 0 if the network lacks the place.
    """

    zones: NDArray[np.object_]
    nodes: NDArray[np.intp]
    shares: NDArray[np.float64]
    warnings: tuple[Finding, ...]


def is_faf3(name: str, places: Collection[FafPlace], years: Sequence[int]) -> bool | None:
    """Whether a file's zones are FAF3's, by its codes or else its years; None if neither tells."""
    zones = {place.code for place in places if not place.is_state}
    # Louisville by name is read as 212 in every edition, so that code proves nothing.
    old, new = zones & FAF3_ONLY, zones & FAF5_ONLY - {_LOUISVILLE}
    if old and new:
        problem = f"Zone {min(old):03d} is FAF3's alone, and {min(new):03d} came with FAF4."
        fix = f"Convert each edition's file on its own, or choose with {setting('faf_version')}."
        raise InputError(Finding(name, problem, fix))
    if old or new:
        return bool(old)
    if years[0] < _FIRST_FAF4_YEAR:
        return True
    could_be = _LATER_FAF3_YEARS.issuperset(years) and _LOUISVILLE not in zones
    return None if could_be and _LOUISVILLE_IN_FAF3 in zones else False


def lay_on_zones(name: str, network: Network, places: Collection[FafPlace], faf3: bool) -> Zoning:
    """`name` is the network's. A place that covers several zones is split by their weights."""
    zone_ids = network.zones["zone"]
    nodes = pd.Index(network.nodes["node_id"]).get_indexer(network.zones["node_id"])
    labels = network.nodes.iloc[nodes].reindex(columns=["state", "weight"], fill_value="")
    weights = parse_numbers(labels["weight"], decimal_mark(labels["weight"]) or ".")
    row_of = _rows_by_code(name, zone_ids)
    states = _states(labels["state"], row_of)
    network_is_faf3 = not FAF3_ONLY.isdisjoint(row_of) and FAF5_ONLY.isdisjoint(row_of)

    shares = np.zeros((len(PLACES), len(zone_ids)))
    unweighted, partial = [], []
    for index, place in enumerate(PLACES):
        if place not in places:
            continue
        if place.is_state:
            rows = np.flatnonzero(states == place.code).tolist()
            covered = _zones_of(place, network_is_faf3)
        else:
            covered = _same_ground(place.code, faf3, network_is_faf3)
            rows = [row_of[code] for code in covered if code in row_of]
        if len(rows) == 1:
            shares[index, rows] = 1
        elif (weights[rows] >= 0).all() and 0 < weights[rows].sum() < np.inf:
            shares[index, rows] = weights[rows] / weights[rows].sum()
        elif rows:
            unweighted.append(place)
        if 0 < len(rows) < len(covered):
            partial.append(place)

    if unweighted:
        problem = f"The tons of {listing(unweighted)} must each be split over several zones."
        fix = "Give those zones' nodes a column weight: numbers of 0 or more, not all 0."
        raise InputError(Finding(name, problem, fix))
    warnings = []
    if partial:
        problem = (
            f"It has fewer zones than FAF in {listing(partial)}; those it has get all the tons."
        )
        warnings.append(Finding(name, problem, severity="warning"))
    used = shares.any(axis=0)
    return Zoning(zone_ids.to_numpy(object)[used], nodes[used], shares[:, used], tuple(warnings))


def _rows_by_code(name: str, zone_ids: pd.Series) -> dict[int, int]:
    codes = sorted(ZONES)
    rows = match_ids([f"{code:03d}" for code in codes], zone_ids)
    if unclear := [f"{code:03d}" for code in np.array(codes)[rows == AMBIGUOUS]]:
        problem = f"Several of its zones could be FAF's {listing(unclear)}."
        raise InputError(Finding(name, problem, "Give the right one all three digits."))
    return {code: int(row) for code, row in zip(codes, rows, strict=True) if row >= 0}


def _states(labels: pd.Series, row_of: dict[int, int]) -> NDArray[np.intp]:
    """Each zone's FIPS code, from its label or else its FAF code; 0 if it has neither."""
    states = np.zeros(len(labels), np.intp)
    for code, row in row_of.items():
        states[row] = FafPlace(code).state.fips
    for row, label in enumerate(labels):
        if label:
            states[row] = state.fips if (state := find_state(label)) else 0
    return states


def _zones_of(state: FafPlace, faf3: bool) -> Sequence[int]:
    zones = ZONES - FAF5_ONLY if faf3 else FAF5_ZONES
    return [code for code in zones if FafPlace(code).state == state.state]


def _same_ground(code: int, from_faf3: bool, to_faf3: bool) -> Sequence[int]:
    """The zones of one edition that cover a zone of the same or another."""
    from_faf3 = code in FAF3_ONLY or (from_faf3 and code not in FAF5_ONLY)
    if from_faf3 == to_faf3:
        return [code]
    if from_faf3:
        return FAF3_SUCCESSORS.get(code, [code])
    return [old for old in sorted(ZONES - FAF5_ONLY) if code in FAF3_SUCCESSORS.get(old, [old])]
