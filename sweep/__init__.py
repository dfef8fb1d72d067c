"""Road-rail freight equilibria over grids of what-if scenarios.

The names in `__all__` are the public interface; the modules beneath are not.
"""

from importlib import import_module
from typing import Any

from sweep.errors import InputError, ResultWarning

__version__ = "0.1.0"

# Loaded on first use, so that `freightsweep --help` need not import the scientific stack.
_HOMES = {
    "run": "sweep.running",
    "solve": "sweep.running",
    "convert_faf": "sweep.faf",
    "compare": "sweep.analysis",
    "rank": "sweep.analysis",
    "sensitivity": "sweep.analysis",
    "screen": "sweep.analysis",
    "export": "sweep.analysis",
    "report": "sweep.reporting",
}

__all__ = ["InputError", "ResultWarning"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'sweep' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
