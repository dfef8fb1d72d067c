"""A study that solves the best candidates of a screening exactly."""

import io
import math
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from freightsweep.errors import InputError
from freightsweep.scenarios import Index, Plan, make_plan
from freightsweep.scenarios.rewriting import axes_of_draw, with_full_paths
from freightsweep.study import DisasterAxis, EachAxis, FutureAxis, Values, read_stored_study
from freightsweep.study.document import fold

AXIS = "candidate"
# A project's benefit is a small difference between large costs.
GAP = 1e-10


def axis_name(plan: Plan) -> str:
    taken = {fold(name) for name in (*(axis.name for axis in plan.axes), *plan.network.links)}
    name = AXIS
    while name in taken:
        name = f"next_{name}"
    return name


def ready_study(
    plan: Plan, index: Index, links: Iterable[str], expand: float, values: Values
) -> str:
    """The screened scenario, with one more axis: each link's capacity multiplied by `expand`."""
    study = plan.study
    typed = {
        fold(key): value for key, value in with_full_paths(study.place.node.plain(), plan).items()
    }
    grid = {fold(name): axis for name, axis in (typed.pop("grid", None) or {}).items()}
    typed.pop("output", None)  # the same store would be refused, or worse, overwritten
    typed["network"] = _anywhere(study.network)
    if study.demand:
        typed["demand"] = _anywhere(study.demand)
    solver = {fold(key): value for key, value in (typed.get("solver") or {}).items()}
    solver |= {"gap": min(study.solver.gap, GAP), "algorithm": None, "stop": None}
    typed["solver"] = {key: value for key, value in solver.items() if value is not None}
    if prices := values.model_dump(exclude_defaults=True):
        typed["values"] = prices

    options: dict[str, Any] = {"none": []}
    for link in links:
        name = "link none" if link == "none" else link
        options[name] = [{"scale": {"link": link}, "capacity": expand}]
    added = {axis_name(plan): options}
    whole = {axis.name: grid[fold(axis.name)] for axis in plan.axes}
    text = _text(typed | {"grid": _narrowed(plan, index, whole) | added})
    try:
        make_plan(read_stored_study(text, study.name), plan.table_network, plan.demand)
    except InputError:  # an edit leans on an option that was left out, so all are kept
        text = _text(typed | {"grid": whole | added})
    heading = (
        "# The links on which more capacity is worth most, each expanded in turn.\n"
        "# Give each a real `capacity` factor and a `cost`, and `rank` adds benefit per cost.\n"
    )
    return heading + text


def _narrowed(plan: Plan, index: Index, grid: dict[str, Any]) -> dict[str, Any]:
    """Each axis at the screened value alone."""
    narrowed: dict[str, Any] = {}
    for axis, written, at in zip(plan.axes, plan.study.grid, index, strict=True):
        label, typed = axis.labels[at], grid[axis.name]
        if axis.is_parameter:
            narrowed[axis.name] = [label]
        elif isinstance(written, FutureAxis | DisasterAxis):
            narrowed |= axes_of_draw(plan, axis, at)
        elif not isinstance(written, EachAxis):
            narrowed[axis.name] = {label: list(typed.values())[at]}
        elif at > 0:
            (edit,) = typed.values()
            (edit,) = edit if isinstance(edit, list) else [edit]
            narrowed[axis.name] = {label: [{k: _one_row(v, label) for k, v in edit.items()}]}
    return narrowed


def _one_row(part: Any, link_id: str) -> Any:
    """An edit's selector, which is its only mapping, held to one row."""
    if not isinstance(part, dict):
        return part
    return {key: v for key, v in part.items() if fold(key) != "link_id"} | {"link_id": link_id}


def _anywhere(location: str) -> str:
    if location.startswith("builtin:") or "://" in location:
        return location
    return Path(location).resolve().as_posix()


def _text(study: dict[str, Any]) -> str:
    yaml = YAML(typ="safe", pure=True)
    yaml.representer.sort_base_mapping_type_on_output = False
    yaml.width = 100
    text = io.StringIO()
    yaml.dump(_unquoted(study), text)
    return text.getvalue()


def _unquoted(typed: Any) -> Any:
    """A study is read as text. A number that is written back the same needs no quotes."""
    if isinstance(typed, dict):
        return {key: _unquoted(value) for key, value in typed.items()}
    if isinstance(typed, list):
        return list(map(_unquoted, typed))
    for kind in (int, float):
        with suppress(TypeError, ValueError, OverflowError):
            if repr(kind(typed)) == typed and math.isfinite(kind(typed)):
                return kind(typed)
    return typed
