"""What a query of a national store costs, start-up included: `python -m benchmarks.select_link`."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import freightsweep

CLI = Path(__file__).parents[1] / "cli.py"
BRIDGE = "rail_marion-memphis"
STUDY: dict[str, Any] = {
    "network": "builtin:us",
    "model": {"road_capacity_share": 0.3},
    "grid": {"bridge": {"open": [], "closed": [{"close": {"link_id": BRIDGE}}]}},
}
QUERIES = {
    "one link": [],
    "with a map": ["--map", "routes.png"],
    "with a second scenario": ["--to", "bridge=closed"],
}


def cpu_seconds(folder: str, *arguments: str) -> float:
    before = os.times()
    subprocess.run([sys.executable, CLI, *arguments], cwd=folder, check=True, capture_output=True)
    after = os.times()
    return (
        after.children_user + after.children_system - before.children_user - before.children_system
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        freightsweep.run(STUDY, Path(folder, "us.zarr"), workers=1)
        compare = cpu_seconds(folder, "compare", "us.zarr")
        print(f"compare: {compare:.1f} s of CPU")
        for name, flags in QUERIES.items():
            seconds = cpu_seconds(folder, "select-link", "us.zarr", "--link", BRIDGE, *flags)
            print(f"select-link, {name}: {seconds:.1f} s, or {seconds / compare:.1f} times that")


if __name__ == "__main__":
    main()
