"""Road-rail user equilibrium by gradient projection: arrays in, arrays out."""

from engine.jit import SOURCE_DIGEST
from engine.loading import load_kernels
from engine.problem import Exclusions, Pairs, Problem, Reach, Settings, Topology
from engine.reach import terminal_reach
from engine.solution import Solution
from engine.solver import equilibrate

__all__ = [
    "SOURCE_DIGEST",
    "Exclusions",
    "Pairs",
    "Problem",
    "Reach",
    "Settings",
    "Solution",
    "Topology",
    "load_kernels",
    "solve",
    "terminal_reach",
]


def solve(
    problem: Problem, settings: Settings | None = None, start: Solution | None = None
) -> Solution:
    """The problem's equilibrium, from nothing or from the paths of `start`, which is not changed.

    `start` must have the same topology and pairs; everything else may differ.
    """
    load_kernels()
    return equilibrate(problem, settings or Settings(), start)
