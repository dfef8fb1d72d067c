"""The steps of a build in order: read every layer, build each mode, and assemble the tables."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from freightsweep.errors import Finding, InputError, listing, raise_on_errors
from freightsweep.gis.description import Description, Listed
from freightsweep.gis.lines import combined, read_lines, stacked
from freightsweep.gis.modes import build_mode
from freightsweep.gis.od_tables import read_pairs, summed
from freightsweep.gis.review import warnings_of
from freightsweep.gis.sites import SITE_COLUMNS, read_terminals, read_zones
from freightsweep.gis.tables import assemble

Read = TypeVar("Read")


def build_tables(
    description: Description, findings: list[Finding], progress: Callable[[str], None]
) -> tuple[dict[str, pd.DataFrame], pd.DataFrame]:
    """The tables by name, with their notes, and the review. Warnings are added to `findings`."""

    def read_all(
        group: Iterable[Listed[Any]], read: Callable[..., Read], *arguments: object
    ) -> list[Read]:
        """A layer that fails does not stop the next, so that all faults are told together."""
        found = []
        for listed in group:
            progress(f"Reading {listed.path.name}")
            try:
                found.append(read(listed, *arguments, findings))
            except InputError as error:
                findings.extend(error.findings)
        return found

    settings, unit = description.settings, description.length_unit
    layers = {
        mode: read_all(group, read_lines, mode, description)
        for mode, group in description.lines.items()
    }
    zones = read_all(description.zones, read_zones, description)
    terminals = read_all(description.terminals, read_terminals, description)
    sites = _sites(zones, terminals)
    zone_ids = sites["_id"][sites["_is_zone"]]
    pairs = []
    if len(shared := zone_ids[zone_ids.duplicated()]):
        problem = f"Several layers have the zones {listing(shared)}."
        findings.append(description.place.at("zones").error(problem, "Keep each in one."))
    elif len(zones) == len(description.zones):
        pairs = read_all(description.demand, read_pairs, zone_ids, settings.loads)
    raise_on_errors(dict.fromkeys(findings))

    modes, notes = {}, _notes(description, sites)
    for mode in description.lines:
        lines = combined(layers.pop(mode))
        progress(f"Joining {len(lines.shapes):,} {mode} lines")
        modes[mode] = build_mode(lines, sites, settings)
        notes += lines.notes
    nodes, links, review = assemble(modes, sites, unit, findings)
    findings += warnings_of(review, unit)
    links.attrs["notes"] = tuple(dict.fromkeys(notes))
    tables = {"nodes": nodes, "links": links}
    return tables | ({"demand": summed(pairs)} if pairs else {}), review


def _sites(zones: list[pd.DataFrame], terminals: list[pd.DataFrame]) -> pd.DataFrame:
    frames = [frame.assign(_is_zone=True) for frame in zones]
    frames += [frame.assign(_is_zone=False) for frame in terminals]
    if frames:
        return stacked(frames)
    types = dict.fromkeys(SITE_COLUMNS, float) | {"_id": str, "_area": object, "_is_zone": bool}
    return pd.DataFrame(columns=list(types)).astype(types)


def _notes(description: Description, sites: pd.DataFrame) -> list[str]:
    unit = description.length_unit
    files = dict.fromkeys(Path(file).name for file in description.files())
    notes = [
        f"The network was built from {listing(files, 12)}, joining lines within "
        f"{description.settings.snap:g} m. Lengths are in {unit} and times in hours."
    ]
    if len(sites):
        speeds = " to ".join(f"{speed:g}" for speed in sites["_speed"].agg(["min", "max"]).unique())
        notes.append(
            f"Connectors are assumed to be straight, to run at {speeds} "
            f"{'km/h' if unit == 'km' else 'mph'} and never to congest."
        )
    return notes
