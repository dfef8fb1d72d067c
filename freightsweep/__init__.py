"""Road-rail freight equilibria over grids of what-if scenarios.

The names in `__all__` are the public interface; the modules beneath are not.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from freightsweep.errors import InputError, ResultWarning
from freightsweep.version import __version__ as __version__

if TYPE_CHECKING:
    from freightsweep.analysis import appraise, compare, export, rank, risk, screen, sensitivity
    from freightsweep.counts import calibrate, validate
    from freightsweep.faf import convert_faf
    from freightsweep.gis import network
    from freightsweep.link_users import select_link
    from freightsweep.portfolios import portfolio
    from freightsweep.reporting import report
    from freightsweep.reporting.pictures import figure
    from freightsweep.running import run, solve

__all__ = [
    "InputError",
    "ResultWarning",
    "appraise",
    "calibrate",
    "compare",
    "convert_faf",
    "export",
    "figure",
    "network",
    "portfolio",
    "rank",
    "report",
    "risk",
    "run",
    "screen",
    "select_link",
    "sensitivity",
    "solve",
    "validate",
]

# Loaded on first use, so that `freightsweep --help` need not import the scientific stack.
_HOMES = {
    "freightsweep.running": ("run", "solve"),
    "freightsweep.counts": ("calibrate", "validate"),
    "freightsweep.faf": ("convert_faf",),
    "freightsweep.gis": ("network",),
    "freightsweep.analysis": (
        "appraise",
        "compare",
        "export",
        "rank",
        "risk",
        "screen",
        "sensitivity",
    ),
    "freightsweep.link_users": ("select_link",),
    "freightsweep.portfolios": ("portfolio",),
    "freightsweep.reporting": ("report",),
    "freightsweep.reporting.pictures": ("figure",),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(home), name)
    raise AttributeError(f"module 'freightsweep' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
