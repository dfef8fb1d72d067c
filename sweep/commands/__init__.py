"""The command line. Only this package prints or exits."""

import pkgutil
from importlib import import_module

import typer

app = typer.Typer(
    help="Road-rail freight equilibria over grids of what-if scenarios.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

for module in pkgutil.iter_modules(__path__):
    if commands := getattr(import_module(f"{__name__}.{module.name}"), "app", None):
        app.add_typer(commands)
