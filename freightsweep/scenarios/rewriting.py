"""Parts of a plan as a study would type them, for commands that write a study of their own."""

from pathlib import Path
from typing import Any

from freightsweep.scenarios.areas import name_of_area
from freightsweep.scenarios.disasters import Disasters
from freightsweep.scenarios.plan import Axis, Plan
from freightsweep.study.document import fold
from freightsweep.study.edits import WITHIN
from freightsweep.study.reader import locate


def with_full_paths(typed: Any, plan: Plan) -> Any:
    """Any part of the plan's study, with full paths to the files of `within`."""
    if isinstance(typed, list):
        return [with_full_paths(item, plan) for item in typed]
    if not isinstance(typed, dict):
        return typed
    return {
        key: _located(value, plan) if fold(key) == WITHIN else with_full_paths(value, plan)
        for key, value in typed.items()
    }


def _located(area: Any, plan: Plan) -> Any:
    if isinstance(area, list):
        return [_located(one, plan) for one in area]
    if name_of_area(area) not in plan.polygons:  # a label, an option of that name, or GeoJSON
        return with_full_paths(area, plan)

    def full(path: str) -> str:
        return Path(locate(path, plan.study.folder)).resolve().as_posix()

    if isinstance(area, str):
        return full(area)
    return {key: full(value) if fold(key) == "file" else value for key, value in area.items()}


def axes_of_draw(plan: Plan, axis: Axis, at: int) -> dict[str, Any]:
    """Plain axes, of one label each, that say the same as one draw of a sample."""
    if not isinstance(axis.options, Disasters):
        return {name: [values[at]] for name, values in axis.draws.items()}
    links = plan.network.links["link"].iloc[axis.options.links_hit(at)].tolist()
    sample = axis.options.axis.sample
    factors = sample.model_dump(include={"capacity", "free_flow_time"}, exclude_defaults=True)
    return {axis.name: {axis.labels[at]: [{"scale": {"link": links}, **factors}] if links else []}}
