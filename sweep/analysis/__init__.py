"""From a sweep to decisions. Every analysis prices scenarios with the one measure, `cost`."""

from sweep.analysis.comparison import compare
from sweep.analysis.exporting import export
from sweep.analysis.measure import cost
from sweep.analysis.ranking import rank
from sweep.analysis.screening import screen
from sweep.analysis.variance import sensitivity

__all__ = ["compare", "cost", "export", "rank", "screen", "sensitivity"]
