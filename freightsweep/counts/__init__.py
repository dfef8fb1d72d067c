"""Traffic counts: how well a scenario agrees with them, and a study fitted to them."""

from freightsweep.counts.calibration import calibrate
from freightsweep.counts.validation import validate

__all__ = ["calibrate", "validate"]
