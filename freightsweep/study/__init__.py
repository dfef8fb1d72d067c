"""The study file: YAML or a mapping in, a validated `Study` out. Nothing here reads a table."""

from freightsweep.study.grid import EachAxis, OptionAxis, ParameterAxis, StudyAxis
from freightsweep.study.reader import Config, Study, read_stored_study, review_study
from freightsweep.study.samples import DisasterAxis, FutureAxis
from freightsweep.study.settings import Model, Values

__all__ = [
    "Config",
    "DisasterAxis",
    "EachAxis",
    "FutureAxis",
    "Model",
    "OptionAxis",
    "ParameterAxis",
    "Study",
    "StudyAxis",
    "Values",
    "read_stored_study",
    "review_study",
]
