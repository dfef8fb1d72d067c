"""From a sweep to decisions. Every analysis prices scenarios with the one measure, `cost`."""

from freightsweep.analysis.appraisal import appraise
from freightsweep.analysis.comparison import compare
from freightsweep.analysis.measure import cost
from freightsweep.analysis.ranking import rank
from freightsweep.analysis.resilience import risk
from freightsweep.analysis.screening import screen
from freightsweep.analysis.tidy_tables import export
from freightsweep.analysis.variance import sensitivity

__all__ = ["appraise", "compare", "cost", "export", "rank", "risk", "screen", "sensitivity"]
