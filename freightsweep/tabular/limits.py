"""The largest table that is read. A small file can unpack to more than any machine holds."""

from io import BufferedIOBase
from typing import IO

from freightsweep.errors import Finding, InputError

MOST = {"bytes": 2**30, "rows": 20_000_000, "cells": 100_000_000}
_BLOCK = 1 << 22


def check_size(place: object, *, size: int = 0, rows: int = 0, columns: int = 1) -> None:
    """Call it before the memory is taken. `size` is in bytes, once unpacked."""
    for noun, count in (("bytes", size), ("rows", rows), ("cells", rows * columns)):
        if count > MOST[noun]:
            shape = f" ({rows:,} rows by {columns:,} columns)" if noun == "cells" else ""
            problem = f"It holds more than {MOST[noun]:,} {noun}{shape}, the limit for a table."
            fix = "Delete unused columns, stray cells far from the table, and rows of no demand."
            raise InputError(Finding(str(place), problem, fix))


def unpacked_size(place: object, stream: IO[bytes] | BufferedIOBase, so_far: int = 0) -> int:
    """Measured a block at a time, since the size that an archive states may be wrong."""
    while block := stream.read(_BLOCK):
        check_size(place, size=(so_far := so_far + len(block)))
    return so_far
