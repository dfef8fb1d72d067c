"""`python -m scripts.build_us [FOLDER]` writes the tables, by default over the shipped ones."""

import argparse
from pathlib import Path

from scripts.build_us.demand import DAILY_TOTAL, SYNTHETIC_NOTE, demand_table
from scripts.build_us.network import corridors_by_mode, network_tables
from scripts.build_us.outlines import states_geojson
from scripts.build_us.tables import BUILTIN, write_tables
from scripts.build_us.zones import zone_table


def build(folder: Path) -> None:
    zones = zone_table()
    nodes, links = network_tables(zones, corridors_by_mode(zones))
    write_tables(folder, nodes, links, demand_table(zones, links, DAILY_TOTAL), SYNTHETIC_NOTE)
    (folder / "states.geojson").write_text(states_geojson(), encoding="utf-8", newline="\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Rebuild the tables of builtin:us.")
    parser.add_argument("folder", nargs="?", type=Path, default=BUILTIN / "us")
    build(parser.parse_args().folder)
