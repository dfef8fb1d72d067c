"""The command line. Only this package prints or exits."""

import atexit
import gc
from typing import Annotated

import typer

from freightsweep.commands import (
    analyse,
    counts,
    faf,
    network,
    portfolio,
    report,
    run,
    select_link,
    store,
    study,
)
from freightsweep.version import __version__

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

# In the order that a study meets them.
for commands in (study, network, faf, counts, run, store, analyse, select_link, portfolio, report):
    app.add_typer(commands.app)


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"freightsweep {__version__}")
        raise typer.Exit


@app.callback()
def main(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Road-rail freight equilibria over grids of what-if scenarios."""
    atexit.register(gc.freeze)  # the last collection, of numba and Dask, would take half a second
