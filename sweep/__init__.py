"""Road-rail freight equilibria over grids of what-if scenarios.

The names in `__all__` are the public interface; the modules beneath are not.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sweep.errors import InputError, ResultWarning

if TYPE_CHECKING:
    from sweep.analysis import compare, export, rank, screen, sensitivity
    from sweep.faf import convert_faf
    from sweep.reporting import report
    from sweep.running import run, solve

__version__ = "0.1.0"

__all__ = [
    "InputError",
    "ResultWarning",
    "compare",
    "convert_faf",
    "export",
    "rank",
    "report",
    "run",
    "screen",
    "sensitivity",
    "solve",
]

# Loaded on first use, so that `freightsweep --help` need not import the scientific stack.
_HOMES = {
    "sweep.running": ("run", "solve"),
    "sweep.faf": ("convert_faf",),
    "sweep.analysis": ("compare", "export", "rank", "screen", "sensitivity"),
    "sweep.reporting": ("report",),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(home), name)
    raise AttributeError(f"module 'sweep' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
