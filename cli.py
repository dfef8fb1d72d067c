"""`python cli.py ...` is the installed `freightsweep ...`, run from a checkout."""

from freightsweep.commands import app

if __name__ == "__main__":
    app()
