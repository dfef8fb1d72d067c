"""The study file: YAML or a mapping in, a validated `Study` out. Nothing here reads a table."""

from sweep.study.grid import EachAxis, OptionAxis, ParameterAxis, StudyAxis
from sweep.study.reader import Config, Study, read_stored_study, read_study, review_study
from sweep.study.settings import Model, Values

__all__ = [
    "Config",
    "EachAxis",
    "Model",
    "OptionAxis",
    "ParameterAxis",
    "Study",
    "StudyAxis",
    "Values",
    "read_stored_study",
    "read_study",
    "review_study",
]
