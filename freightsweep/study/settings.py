"""Everything in a study but its grid."""

from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from freightsweep.engine.problem import Settings
from freightsweep.inputs import fields
from freightsweep.study.schema import (
    Amount,
    AsNumber,
    Count,
    Limit,
    Number,
    Positive,
    Power,
    Section,
    Year,
    one_of,
    refuse,
)
from freightsweep.vocabulary import CLASSES


class Model(Section):
    """The model's parameters. Any of them can be a grid axis."""

    beta: Power = 4.0
    demand_scale: Amount = 1.0
    road_capacity_share: Positive = 1.0
    trucks_per_container: Positive = 2.0
    containers_per_train: Positive = 110.0
    max_drayage: Limit = 2.0
    min_terminals: Annotated[int, Field(ge=0), AsNumber] = 2
    distance_weight: Amount = 0.0
    toll_weight: Amount = 0.0
    year: Year | None = None  # None: the demand's own


def _for_all_classes(typed: Any) -> Any:
    return dict.fromkeys(CLASSES, typed) if isinstance(typed, str | int | float) else typed


def _yearly_rate(rate: float) -> float:
    if not -1 < rate <= 1:
        problem = f"A rate of {rate:g} means {rate:.0%} a year."
        raise refuse(problem, f"For {rate:g} per cent, write {rate / 100:g} or {rate:g}%.")
    return rate


Rate = Annotated[Number, AfterValidator(_yearly_rate)]


class Rates(Section):
    truck: Rate | None = None
    rail: Rate | None = None
    intermodal: Rate | None = None

    def each(self) -> tuple[float | None, ...]:
        return self.truck, self.rail, self.intermodal


class Growth(Section):
    base_year: Year | None = None
    rate: Annotated[Rates, BeforeValidator(_for_all_classes)]


class Solver(Section):
    gap: Annotated[float, Field(gt=0, lt=1), AsNumber] = Settings.gap
    max_iterations: Annotated[int, Field(ge=0, le=10**9), AsNumber] = Settings.max_iterations
    algorithm: Annotated[str, one_of({"gradient-projection": (), "frank-wolfe": ()})] = (
        Settings.algorithm
    )
    stop: Annotated[str, one_of({"gap": (), "objective-change": ()})] = Settings.stop


class Units(Section):
    """Those of the tables and edits. None leaves the choice to the network's format."""

    length: Annotated[str | None, one_of(fields.LENGTH_UNITS)] = None
    time: Annotated[str | None, one_of(fields.TIME_UNITS)] = None


class PerClass(Section):
    truck: Amount | None = None
    rail: Amount | None = None
    intermodal: Amount | None = None


class Values(PerClass):
    """The worth of an hour of each class, and the penalty for a unit left unserved."""

    unserved: Annotated[PerClass, BeforeValidator(_for_all_classes)] = PerClass()
    currency: str | None = None


class StudyFile(Section):
    network: str
    demand: str | None = None
    output: str | None = None
    save_od: bool = False
    cross_centroids: bool | None = None
    max_scenarios: Count = 1_000_000
    units: Units = Units()
    model: Model = Model()
    growth: Growth | None = None
    solver: Solver = Solver()
    values: Values = Values()
    grid: dict[str, Any] = Field(default_factory=dict)
