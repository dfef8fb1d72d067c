"""Where a store's scenarios stand in a changed study, or why its results cannot be kept.

Both plans are compared as this version reads them, so no digest has to stay the same for ever.
"""

from collections.abc import Iterator
from dataclasses import asdict, dataclass

import numpy as np

from freightsweep.errors import Finding, InputError, listing, setting
from freightsweep.inputs.network import LINK_COLUMNS, Network
from freightsweep.scenarios import Axis, Plan
from freightsweep.store.arrays import Index
from freightsweep.vocabulary import CLASSES


@dataclass(frozen=True)
class Match:
    old_axes: tuple[str, ...]
    # For each new axis, from a label's position to the one that it had; 0 if the axis is new.
    positions: dict[str, dict[int, int]]

    def old_index(self, index: Index) -> Index | None:
        """None for a new scenario."""
        found = {}
        for (name, positions), at in zip(self.positions.items(), index, strict=True):
            if at not in positions:
                return None
            found[name] = positions[at]
        return tuple(found.get(name, 0) for name in self.old_axes)

    @property
    def moves_nothing(self) -> bool:
        stay = all(new == old for axis in self.positions.values() for new, old in axis.items())
        return stay and self.old_axes == tuple(self.positions)


def match(old: Plan, new: Plan, place: str) -> Match:
    changes = [*_table_changes(old, new), *_setting_changes(old, new)]
    before = {axis.name: axis for axis in old.axes}
    positions = {}
    for axis in new.axes:
        if axis.name in before:
            positions[axis.name] = _match_labels(old, before[axis.name], new, axis, changes)
        else:
            positions[axis.name] = _match_new_axis(old, new, axis, changes)
    for axis in old.axes:
        if axis.name not in positions and old.identities(axis) != (new.fixed.get(axis.name, ""),):
            changes.append(f"The axis {axis.name} is gone, which would drop its results.")

    shared = [axis.name for axis in old.axes if axis.options and axis.name in positions]
    if shared != [name for name in positions if name in shared]:
        changes.append(f"Edits apply in axis order, which was {listing(shared, 20)}.")

    if changes:
        summary = "The study no longer matches the results in this store, which is left as it was."
        out, overwrite = setting("out"), setting("overwrite", True)
        fix = (
            f"Undo the change, write elsewhere with {out}, or discard the results with {overwrite}."
        )
        raise InputError(*(Finding("", change) for change in changes), Finding(place, summary, fix))
    return Match(tuple(before), positions)


def _match_labels(
    old: Plan, before: Axis, new: Plan, axis: Axis, changes: list[str]
) -> dict[int, int]:
    identities = new.identities(axis)
    places = {label: at for at, label in enumerate(axis.labels)}
    known = set(before.labels)
    renamed = {identities[at]: at for label, at in places.items() if label not in known}
    positions, gone, altered = {}, [], []
    for was_at, identity in enumerate(old.identities(before)):
        label = before.labels[was_at]
        at = places.get(label)
        if at is None and axis.options:
            at = renamed.pop(identity, None)
        if at is None:
            gone.append(label)
        elif identities[at] != identity:
            altered.append(label)
        else:
            positions[at] = was_at
    if gone:
        changes.append(f"The axis {axis.name} has lost {listing(gone)}, which would drop results.")
    if altered and axis.options:
        changes.append(f"On the axis {axis.name}, the edits of {listing(altered)} have changed.")
    elif altered:
        changes.append(f"The demand of {listing(altered)} has changed, with `growth` or the table.")
    return positions


def _match_new_axis(old: Plan, new: Plan, axis: Axis, changes: list[str]) -> dict[int, int]:
    was = old.fixed.get(axis.name, "")
    identities = new.identities(axis)
    if was in identities:
        return {identities.index(was): 0}
    if axis.options:
        lacking = "an option with no edits, such as `none: []`"
    else:
        lacking = "the setting so far, " + _in_words(old, axis.name)
    changes.append(f"The new axis {axis.name} leaves out {lacking}.")
    return {}


def _setting_changes(old: Plan, new: Plan) -> Iterator[str]:
    for name, was in old.fixed.items():
        if name == "year" and new.fixed.get(name, was) != was:
            yield f"`year` or `growth` has changed: demand was {was}, not {new.fixed[name]}."
        elif new.fixed.get(name, was) != was:
            yield f"The model had {was}, and now has {new.fixed[name]}."
    solver = asdict(new.study.solver)
    for name, value in asdict(old.study.solver).items():
        if name != "max_iterations" and solver[name] != value:
            yield f"solver.{name} was {value}, and is now {solver[name]}."
    if old.study.save_od != new.study.save_od:
        yield f"save_od was {str(old.study.save_od).lower()}."


def _in_words(plan: Plan, parameter: str) -> str:
    value = getattr(plan.model, parameter)
    return plan.fixed[parameter] if value is None else f"{parameter}={value:g}"


def _table_changes(old: Plan, new: Plan) -> Iterator[str]:
    if old.network_digest != new.network_digest:
        yield f"The network has changed: {_network_change(old.table_network, new.table_network)}."
    if old.demand_digest != new.demand_digest:
        yield f"The demand has changed: {_demand_change(old, new)}."


def _network_change(old: Network, new: Network) -> str:
    was, now = (network.links.set_index("link") for network in (old, new))
    if gone := was.index.difference(now.index).tolist():
        return f"the links {listing(gone)} are gone"
    if added := now.index.difference(was.index).tolist():
        return f"the links {listing(added)} are new (an option's `add` would keep the results)"
    if not was.index.equals(now.index):
        return "the links are in another order"
    for column in LINK_COLUMNS[1:]:
        differs = (was[column] != now[column]) & (was[column].notna() | now[column].notna())
        if differs.any():
            link = differs.idxmax()
            first = f"{link} had {was.loc[link, column]}, and now {now.loc[link, column]}"
            return f"{column} differs on {listing(was.index[differs])} ({first})"
    return "its nodes, zones, units or cross_centroids differ"


def _demand_change(old: Plan, new: Plan) -> str:
    if old.demand.years != new.demand.years:
        return f"its years were {listing(old.demand.years, 12) or 'not given'}"
    was, now = (plan.demand.amount.sum(axis=(0, 2)) for plan in (old, new))
    totals = [
        f"{name} added up to {before:,.10g}, and now to {after:,.10g}"
        for name, before, after in zip(CLASSES, was, now, strict=True)
        if not np.isclose(before, after, rtol=1e-9, atol=0)
    ]
    return "; ".join(totals) or "its totals are the same, but not its pairs or tons"
