"""What the recheck measured, and in words what is wrong with it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from freightsweep.recheck.scenario_arrays import Floats
from freightsweep.vocabulary import CLASSES

TOLERANCE = 1e-8  # relative; far above rounding, and far below any flow that matters
_GAP_ROUNDING = 1e-11


@dataclass(frozen=True, eq=False)
class Recheck:
    """Values are named and shaped as in the store. Discrepancies are shares of a class's demand."""

    links: list[str]
    flow: Floats  # (L,)
    load: Floats
    capacity: Floats  # 0 if closed
    travel_time: Floats  # NaN if closed
    demand: Floats  # (3,)
    unserved: Floats
    total_time: Floats
    total_cost: Floats
    class_gap: Floats
    objective: float
    od_cost: Floats  # (3, Z, Z)
    od_unserved: Floats
    imbalance: Floats  # (3,) the most by which flow is not conserved at a node
    crossing: Floats  # (3,) the most that crosses a centroid
    forbidden: Floats  # (3,) the most that is negative, or on a link that the class may not use

    @property
    def gap(self) -> float:
        return float(self.class_gap.max())

    @property
    def volume_capacity(self) -> Floats:
        ratio = np.full_like(self.load, np.nan)
        return np.divide(self.load, self.capacity, out=ratio, where=self.capacity > 0)

    def faults(self, gap: float | None = None, **claimed: ArrayLike) -> list[str]:
        """Nothing, if the flows are feasible, within `gap`, and give the `claimed` values."""
        discrepancies = {
            "is not conserved at a node": self.imbalance,
            "crosses a centroid": self.crossing,
            "is negative or on a link that it may not use": self.forbidden,
        }
        faults = [
            f"{name} flow {what}, by {share:.2g} of its demand"
            for what, shares in discrepancies.items()
            for name, share in zip(CLASSES, shares, strict=True)
            if not share <= TOLERANCE
        ]
        for name, measured in zip(CLASSES, self.class_gap, strict=True):
            if measured < -TOLERANCE:
                faults.append(f"{name} flow costs less than its cheapest allowed paths")
            elif gap is not None and not measured <= gap + _GAP_ROUNDING:
                faults.append(f"{name} gap is {measured:.2g}, above {gap:g}")
        differences = (self._difference(name, values) for name, values in claimed.items())
        return faults + [difference for difference in differences if difference]

    def _difference(self, name: str, values: ArrayLike) -> str | None:
        claimed, measured = np.asarray(values, float), np.asarray(getattr(self, name))
        if claimed.shape != measured.shape:
            return f"{name} has the shape {claimed.shape}, not {measured.shape}"
        floor = _GAP_ROUNDING if name == "class_gap" else 1e-12
        wrong = ~np.isclose(claimed, measured, rtol=TOLERANCE, atol=floor, equal_nan=True)
        if not wrong.any():
            return None
        at = tuple(np.argwhere(wrong)[0])
        by_link = name in ("flow", "load", "capacity", "volume_capacity", "travel_time")
        where = f" of {(self.links if by_link else CLASSES)[at[0]]}" if at else ""
        others = f" ({wrong.sum() - 1:,} more differ)" if wrong.sum() > 1 else ""
        return f"{name}{where} is {claimed[at]:.10g}, but rechecks as {measured[at]:.10g}{others}"
