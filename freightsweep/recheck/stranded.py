"""Demand that no scenario need be solved to find stranded."""

import numpy as np

from freightsweep.errors import Finding, listing
from freightsweep.recheck.rechecker import Rechecker
from freightsweep.scenarios import Plan
from freightsweep.vocabulary import CLASSES, UNIT_OF_CLASS

_FIXES = (
    "Check that road links join these zones in that direction (two_way is off by default).",
    "Check that rail links join these zones in that direction (two_way is off by default).",
    "Each end needs a terminal within its reach by road, and rail must join the two.",
)


def pairs_without_path(plan: Plan) -> list[Finding]:
    """A warning for each class that has any on the unedited network, the largest pairs first."""
    zones = plan.network.zones["zone"].tolist()
    findings = []
    ends = np.column_stack([plan.demand.origin, plan.demand.destination])
    for number, stranded in enumerate(Rechecker(plan).stranded()):
        if not stranded.any():
            continue
        pairs = ends[np.argsort(-stranded, kind="stable")[: np.count_nonzero(stranded)]]
        names = listing(f"{zones[origin]} to {zones[end]}" for origin, end in pairs.tolist())
        count = "1 pair has" if len(pairs) == 1 else f"{len(pairs):,} pairs have"
        amount = f"{stranded.sum():,.6g} {UNIT_OF_CLASS[CLASSES[number]]} a day"
        problem = f"{count} no path before any edit, which leaves {amount} unserved: {names}."
        findings.append(Finding(f"{CLASSES[number]} demand", problem, _FIXES[number], "warning"))
    return findings
