"""The one way to write a file: it appears whole or not at all."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from freightsweep.errors import Finding, InputError

FilePath = str | os.PathLike[str]

PARTIAL_SUFFIX = ".partial"


@contextmanager
def replacing(path: FilePath) -> Iterator[BinaryIO]:
    """Write a file that a user has named. A link is written through, rather than replaced."""
    target = Path(path).expanduser().resolve()
    if target.is_dir():
        raise InputError(Finding(str(path), "This is a folder.", "Give a file's name."))
    try:
        with staged(target, target.parent) as file:
            yield file
    except OSError as error:
        is_ours = error.filename is None or str(error.filename).endswith(PARTIAL_SUFFIX)
        if error.errno and is_ours:
            error.filename = str(path)
        raise


@contextmanager
def staged(target: Path, scratch: Path) -> Iterator[BinaryIO]:
    """Write in the folder `scratch`, on the same disk, and then move the file to `target`."""
    partial = scratch / f".{uuid.uuid4().hex}{PARTIAL_SUFFIX}"
    for folder in {scratch, target.parent}:
        if not folder.is_dir():
            folder.mkdir(parents=True, exist_ok=True)
    try:
        with partial.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())  # or a power cut could leave the name without its content
        partial.replace(target)
    except BaseException:
        partial.unlink(missing_ok=True)
        raise
