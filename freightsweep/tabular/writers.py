"""Tables as CSV, Parquet or GeoJSON, written a part at a time and put in place only when whole."""

import json
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet

from freightsweep.atomic import FilePath, replacing
from freightsweep.errors import Finding, InputError
from freightsweep.tabular.cells import FORMULA_START

ENDS = ("from_lon", "from_lat", "to_lon", "to_lat")


def format_of(path: FilePath, formats: Iterable[str] = (".csv", ".parquet")) -> str:
    if (suffix := Path(path).suffix.lower()) not in formats:
        fix = f"End its name in {' or '.join(formats)}."
        raise InputError(Finding(str(path), "This kind of file cannot be written.", fix))
    return suffix


def write_table(parts: Iterable[pd.DataFrame], path: FilePath, notes: Iterable[str] = ()) -> None:
    """`parts` is not empty, and all have the same columns. `notes` head a CSV file."""
    write = WRITERS[format_of(path, WRITERS)]
    with replacing(path) as file:
        if write is _write_csv:
            file.writelines(
                f"# {' '.join(note.split())}\n".encode(errors="replace") for note in notes
            )
        write((pa.Table.from_pandas(part, preserve_index=False) for part in parts), file)


def _write_csv(tables: Iterator[pa.Table], file: BinaryIO) -> None:
    for number, table in enumerate(tables):
        columns = [_as_text(column) if _is_text(column.type) else column for column in table]
        safe = pa.table(columns, names=_as_text(pa.array(table.column_names)).to_pylist())
        pyarrow.csv.write_csv(safe, file, pyarrow.csv.WriteOptions(include_header=number == 0))


def _is_text(kind: pa.DataType) -> bool:
    return bool(pa.types.is_string(kind) or pa.types.is_large_string(kind))


def _as_text(cells: pa.Array) -> pa.Array:
    return pc.replace_substring_regex(cells, f"^{FORMULA_START}", r"'\1")


def _write_parquet(tables: Iterator[pa.Table], file: BinaryIO) -> None:
    first = next(tables)
    with pyarrow.parquet.ParquetWriter(file, first.schema, compression="zstd") as writer:
        for table in chain([first], tables):
            writer.write_table(table)


def _write_geojson(tables: Iterator[pa.Table], file: BinaryIO) -> None:
    rows = (
        row for table in tables for batch in table.to_batches(10_000) for row in batch.to_pylist()
    )
    file.write(b'{"type": "FeatureCollection", "features": [\n')
    for number, row in enumerate(rows):
        ends = [row.pop(name) for name in ENDS]
        line = None if None in ends else {"type": "LineString", "coordinates": [ends[:2], ends[2:]]}
        # JSON has no infinity.
        properties = {name: None if cell == np.inf else cell for name, cell in row.items()}
        feature = {"type": "Feature", "geometry": line, "properties": properties}
        file.write((",\n" * (number > 0) + json.dumps(feature, allow_nan=False)).encode())
    file.write(b"\n]}\n")


WRITERS: dict[str, Callable[[Iterator[pa.Table], BinaryIO], None]] = {
    ".csv": _write_csv,
    ".parquet": _write_parquet,
    ".geojson": _write_geojson,
}
