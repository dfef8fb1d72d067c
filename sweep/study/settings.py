"""Everything in a study but its grid."""

from typing import Annotated, Any, Generic, Literal, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field

from sweep.study.schema import (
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

CLASSES = ("truck", "rail", "intermodal")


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


Value = TypeVar("Value")


class PerClass(Section, Generic[Value]):
    """One number for all classes, or one for each."""

    truck: Value | None = None
    rail: Value | None = None
    intermodal: Value | None = None

    def each(self) -> tuple[Value | None, ...]:
        return self.truck, self.rail, self.intermodal


def _for_all_classes(typed: Any) -> Any:
    return dict.fromkeys(CLASSES, typed) if isinstance(typed, str | int | float) else typed


def _yearly_rate(rate: float) -> float:
    if not -1 < rate <= 1:
        problem = f"A rate of {rate:g} means {rate:.0%} a year."
        raise refuse(problem, f"For {rate:g} per cent, write {rate / 100:g} or {rate:g}%.")
    return rate


class Growth(Section):
    base_year: Year | None = None
    rate: Annotated[
        PerClass[Annotated[Number, AfterValidator(_yearly_rate)]], BeforeValidator(_for_all_classes)
    ]


class Solver(Section):
    gap: Annotated[float, Field(gt=0, lt=1), AsNumber] = 1e-6
    max_iterations: Annotated[int, Field(ge=0, le=10**9), AsNumber] = 200
    algorithm: Annotated[
        Literal["gradient-projection", "frank-wolfe"], one_of("gradient-projection", "frank-wolfe")
    ] = "gradient-projection"
    stop: Annotated[Literal["gap", "objective-change"], one_of("gap", "objective-change")] = "gap"


_LENGTHS = one_of(
    *("miles", "km", "feet", "metres"),
    **dict.fromkeys(("mi", "mile"), "miles"),
    **dict.fromkeys(("kilometres", "kilometers"), "km"),
    **dict.fromkeys(("ft", "foot"), "feet"),
    **dict.fromkeys(("m", "meters"), "metres"),
)
_TIMES = one_of("hours", "minutes", h="hours", hour="hours", min="minutes", minute="minutes")


class Units(Section):
    """Those of the tables and edits. None leaves the choice to the network's format."""

    length: Annotated[str | None, _LENGTHS] = None
    time: Annotated[str | None, _TIMES] = None


class Values(Section):
    """The worth of an hour of each class, and the penalty for a unit left unserved."""

    truck: Amount | None = None
    rail: Amount | None = None
    intermodal: Amount | None = None
    unserved: Annotated[PerClass[Amount], BeforeValidator(_for_all_classes)] = PerClass()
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
