"""`python -m scripts.build_us [FOLDER]` writes the tables, by default over the shipped ones."""

import argparse
from pathlib import Path

from scripts.build_us.demand import SYNTHETIC_NOTE, demand_table
from scripts.build_us.network import network_tables
from scripts.build_us.outlines import states_geojson
from scripts.build_us.zones import zone_table

SHIPPED = Path(__file__).parents[2] / "freightsweep" / "builtin" / "us"


def build(folder: Path) -> None:
    zones = zone_table()
    nodes, links = network_tables(zones)
    tables = {"nodes": nodes, "links": links, "demand": demand_table(zones, links)}
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        note = f"# {SYNTHETIC_NOTE}\n" if name == "demand" else ""
        text = table.to_csv(index=False, float_format="%.10g", lineterminator="\n")
        (folder / f"{name}.csv").write_text(note + text, encoding="utf-8", newline="\n")
        print(f"{name}.csv: {len(table):,} rows")
    (folder / "states.geojson").write_text(states_geojson(), encoding="utf-8", newline="\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Rebuild the tables of builtin:us.")
    parser.add_argument("folder", nargs="?", type=Path, default=SHIPPED)
    build(parser.parse_args().folder)
