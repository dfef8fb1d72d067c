"""How the time and memory of `network` grow with the number of lines.

python -m benchmarks.network [LINES]
"""

import resource
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyogrio
import shapely

VERTICES = 10  # of a line
# The metres between junctions, and the most by which an end misses its own. `snap` is 25.
FORMS = {"exact ends": (500, 0), "ragged ends": (500, 8), "lines shorter than snap": (20, 0)}
LAYERS = """\
snap: 25
road: {file: roads.gpkg, speed: SPEED, capacity: CAPACITY, one_way: ONEWAY, labels: [ROUTE]}
zones: {file: zones.gpkg, id: ZONE}
"""


def write_layers(folder: Path, line_count: int, spacing: float, miss: float) -> None:
    """A synthetic grid of bending streets, a tenth of them one-way, with a zone for every 500."""
    rng = np.random.default_rng(0)
    side = round((line_count / 2) ** 0.5)
    corners = np.indices((side, side)).reshape(2, -1).T * spacing + (300_000, 4_000_000)
    along = np.linspace(0, 1, VERTICES)[:, None]
    xy = np.concatenate([corners[:, None] + along * step for step in np.eye(2) * spacing])
    xy[:, 1:-1] += rng.normal(0, spacing / 100, xy[:, 1:-1].shape)
    xy[:, [0, -1]] += rng.uniform(-miss, miss, (len(xy), 2, 2))
    roads = {
        "SPEED": rng.choice(["35", "55"], len(xy)),
        "CAPACITY": rng.choice([9000, 21000], len(xy)),
        "ONEWAY": rng.choice(["B", "F", "T"], len(xy), p=[0.9, 0.05, 0.05]),
        "ROUTE": rng.integers(5000, size=len(xy)).astype(str),
        "shape": shapely.to_wkb(shapely.linestrings(xy)),
    }
    centres = rng.uniform(corners[0], corners[-1], (len(xy) // 500 + 1, 2))
    zones = {"ZONE": np.arange(len(centres)), "shape": shapely.to_wkb(shapely.points(centres))}
    for name, columns, kind in (("roads", roads, "LineString"), ("zones", zones, "Point")):
        path, table = folder / f"{name}.gpkg", pa.table(columns)
        pyogrio.write_arrow(
            table, path, geometry_name="shape", geometry_type=kind, crs="EPSG:32614"
        )
    (folder / "layers.yaml").write_text(LAYERS)


def measure(folder: Path) -> tuple[float, float]:
    """The CPU seconds and peak GiB of the whole command, if it is this process's only child."""
    command = [sys.executable, "cli.py", "network", folder / "layers.yaml", "--out", folder / "out"]
    subprocess.run(list(map(str, command)), check=True, capture_output=True)
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime, used.ru_maxrss / 2**20


def main(line_count: int = 500_000) -> None:
    print(f"{'':26}{'lines':>9}{'CPU s':>8}{'GiB':>6}{'time a line, against the smallest':>36}")
    for name, (spacing, miss) in FORMS.items():
        paces = []
        for count in (line_count // 4, line_count):
            with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1) as fresh:
                fresh.submit(write_layers, Path(folder), count, spacing, miss).result()
                seconds, memory = fresh.submit(measure, Path(folder)).result()
            paces.append(seconds / count)
            print(f"{name:26}{count:9,}{seconds:8.1f}{memory:6.1f}{paces[-1] / paces[0]:36.2f}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
