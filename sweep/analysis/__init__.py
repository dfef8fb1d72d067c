"""From a sweep to decisions. Every analysis prices scenarios with the one measure, `cost`."""

from sweep.analysis.measure import cost
from sweep.analysis.ranking import rank
from sweep.analysis.variance import sensitivity

__all__ = ["cost", "rank", "sensitivity"]
