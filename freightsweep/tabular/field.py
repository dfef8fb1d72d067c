"""How a reader describes a column that it looks for."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

Words = Mapping[str, tuple[str, ...]]  # each allowed word, with its other spellings


@dataclass(frozen=True)
class Field:
    """One column. A `quantity` is a finite number of 0 or more; a `number` may be negative.

    default: what a blank means, in words. A field without one is required.
    units: those that a header may name, as in `Length (km)`.
    measures, periods: the words and periods that a header may add, as in `Capacity (trains/day)`.
    """

    name: str
    type: Literal["id", "text", "word", "number", "quantity"]
    unit: str = ""
    default: str | None = None
    spellings: tuple[str, ...] = ()
    words: Words = field(default_factory=dict)
    units: Words = field(default_factory=dict)
    measures: tuple[str, ...] = ()
    periods: tuple[str, ...] = ()
