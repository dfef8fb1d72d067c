"""Edits once their selectors have met the network: positions in its links and zones.

Edits apply in order, and each touches only those of its links that are built by then. `identity`
says what an edit does in terms of ids, so it is the same in any study on the same tables.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Positions = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Add:
    identity: str
    links: Positions


@dataclass(frozen=True, eq=False)
class Close:
    identity: str
    links: Positions
    classes: Positions


@dataclass(frozen=True, eq=False)
class Withhold:
    """Keeps terminals from containers going from any of `origins` to any of `destinations`."""

    identity: str
    links: Positions
    origins: Positions
    destinations: Positions


@dataclass(frozen=True, eq=False)
class Change:
    """Multiplies or replaces a toll by link, or a capacity or a free-flow time by whole segment."""

    identity: str
    links: Positions
    column: str
    value: float
    relative: bool


@dataclass(frozen=True, eq=False)
class ScaleDemand:
    identity: str
    factor: float
    classes: Positions
    origins: Positions
    destinations: Positions


Edit = Add | Close | Withhold | Change | ScaleDemand
