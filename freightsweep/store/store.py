"""A store as its root metadata describes it, read and written a block of scenarios at a time."""

import io
import json
import math
import os
import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from freightsweep.errors import Finding, InputError, setting
from freightsweep.store.arrays import Array, Index, tile_region, tiles
from freightsweep.store.folder import PRIVATE, Folder, open_folder
from freightsweep.store.metadata import METADATA, Root, copy_key, from_json, read_copies, read_root
from freightsweep.store.metadata import SOFTWARE as SOFTWARE
from freightsweep.store.variables import CONVERGED, NOT_CONVERGED, VARIABLES

FAILURES = "failures"
JOURNAL = f"{PRIVATE}/journal.json"
MEND = "Run the study's sweep again: it mends the store, and solves only what was lost."

_INPUTS_NAME = re.compile(r"inputs-[0-9a-f]+\.zip")
# What every store has had since the first release.
_ATTRIBUTES = {
    "format_version", "software", "study_name", "study", "axes", "model", "solver", "values",
    "network", "notes", "length_unit", "time_unit", "versions", "inputs", "coordinates",
}  # fmt: skip

# Variables by name, each with a block's shape and then its own.
Block = dict[str, NDArray[Any]]


class DamageError(InputError):
    """A file of a store is missing, or is not as it was written."""


@dataclass(frozen=True, eq=False)
class Store:
    folder: Folder
    arrays: Mapping[str, Array]
    attrs: Mapping[str, Any]
    others: Mapping[str, Any] = field(default_factory=dict)  # the metadata of users' variables
    damaged_metadata: tuple[str, ...] = ()
    is_recovered: bool = False  # the root on disk does not say all this

    @property
    def grid(self) -> Index:
        return self.arrays["status"].shape

    @property
    def block_shape(self) -> Index:
        return self.arrays["status"].chunks

    @cached_property
    def variables(self) -> list[str]:
        """An old store may have a coordinate with the name of a variable that came later."""
        axes = tuple(self.attrs["axes"])
        labels = {*axes, *self.attrs["coordinates"].split()}
        return [
            name
            for name, dims in ((variable.name, axes + variable.dims) for variable in VARIABLES)
            if name in self.arrays and name not in labels and self.arrays[name].dims == dims
        ]

    @property
    def coordinates(self) -> list[str]:
        return [
            name
            for name, array in self.arrays.items()
            if len(array.dims) == 1 and name not in self.variables
        ]

    def size_of(self, name: str) -> int:
        return math.prod(self.arrays[name].shape)

    def keys(self, position: Index) -> dict[str, str]:
        """Those of a block's chunks, each with its variable's name."""
        return {
            self.arrays[name].key(chunk): name
            for name in self.variables
            for chunk, _ in _pieces(self.arrays[name], position)
        }

    def blocks(self) -> Iterator[tuple[Index, tuple[slice, ...]]]:
        return tiles(self.grid, self.block_shape)

    def region(self, position: Index) -> tuple[slice, ...]:
        return tile_region(position, self.grid, self.block_shape)

    def grid_index(self, position: Index, within: Iterable[int]) -> Index:
        steps = zip(position, self.block_shape, within, strict=True)
        return tuple(int(at * step + offset) for at, step, offset in steps)

    def position_of(self, index: Iterable[int]) -> tuple[Index, Index]:
        """The block that holds a scenario, and the scenario's place within it."""
        parts = [divmod(int(at), step) for at, step in zip(index, self.block_shape, strict=True)]
        return tuple(part[0] for part in parts), tuple(part[1] for part in parts)

    def read(self, name: str, position: Index = ()) -> NDArray[Any]:
        """An array's part in the block at `position`, or by default the whole array."""
        array = self.arrays[name]
        values = self._blank(array, position)
        pieces = list(_pieces(array, position))
        contents = self.folder.read_many(array.key(chunk) for chunk, _ in pieces)
        for (chunk, region), content in zip(pieces, contents, strict=True):
            if content is not None:
                values[region] = self._decode(array, chunk, content)
            elif self._must_exist(name, chunk):
                values[region] = self.read_chunk(name, chunk)  # a run may have just written it
        return values

    def read_chunk(self, name: str, chunk: Index) -> NDArray[Any]:
        """One that has to be there."""
        array = self.arrays[name]
        return self._decode(array, chunk, self.folder.read(array.key(chunk)))

    def undecodable(self, chunks: Mapping[str, str]) -> list[str]:
        """Which of these keys, each with its array's name, are missing or damaged."""
        contents = zip(chunks.items(), self.folder.read_many(chunks), strict=True)
        return [
            key for (key, name), content in contents if self.arrays[name].decode(content) is None
        ]

    def read_block(self, position: Index, names: Iterable[str] | None = None) -> Block:
        # Status first, as it is written last: what it vouches for is then already there.
        return {name: self.read(name, position) for name in names or reversed(self.variables)}

    def blank_block(self, position: Index) -> Block:
        return {name: self._blank(self.arrays[name], position) for name in self.variables}

    def write_block(self, position: Index, block: Block) -> None:
        for names in ([name for name in block if name != "status"], block.keys() & {"status"}):
            self.folder.write(
                {
                    self.arrays[name].key(chunk): self.arrays[name].encode(block[name][region])
                    for name in names
                    for chunk, region in _pieces(self.arrays[name], position)
                }
            )

    def failures(self, position: Index) -> dict[Index, str]:
        """Why scenarios of a block failed. An entry counts only while the status says `failed`."""
        entries = from_json(self.folder.read(_failures_key(position)))
        try:
            return {tuple(entry["index"]): entry["reason"] for entry in entries}
        except (KeyError, TypeError):
            return {}  # the next run tries these scenarios again, and records its own reasons

    def write_failures(self, position: Index, reasons: Mapping[Index, str]) -> None:
        entries = [{"index": index, "reason": reasons[index]} for index in sorted(reasons)]
        if entries:
            self.folder.write({_failures_key(position): json.dumps(entries).encode()})
        else:
            self.folder.remove([_failures_key(position)])

    def inputs(self) -> dict[str, bytes]:
        return read_inputs(self.folder, self.attrs["inputs"])

    def _blank(self, array: Array, position: Index) -> NDArray[Any]:
        depth = len(position)
        region = tile_region(position, array.shape[:depth], array.chunks[:depth])
        shape = (*(part.stop - part.start for part in region), *array.shape[depth:])
        return np.full(shape, array.fill, array.dtype)

    def _must_exist(self, name: str, chunk: Index) -> bool:
        if name not in self.variables:
            return True
        position = chunk[: len(self.grid)]
        return name != "status" and bool(is_solved(self.read("status", position)).any())

    def _decode(self, array: Array, chunk: Index, content: bytes | None) -> NDArray[Any]:
        if (values := array.decode(content)) is None:
            raise _damaged(self.folder, array.key(chunk))
        region = tile_region(chunk, array.shape, array.chunks)
        return np.asarray(values[tuple(slice(part.stop - part.start) for part in region)])


def is_solved(status: NDArray[np.int8]) -> NDArray[np.bool_]:
    return (status == CONVERGED) | (status == NOT_CONVERGED)


def read_inputs(folder: Folder, key: str) -> dict[str, bytes]:
    content = folder.read(key) or b""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            files = {name: archive.read(name) for name in archive.namelist()}
    except Exception:  # zipfile has half a dozen ways to fail on a damaged header
        raise _damaged(folder, key) from None
    # Its checksums do not cover its list of files, whose length the last record gives.
    if len(files) != int.from_bytes(content[-12:-10], "little"):
        raise _damaged(folder, key)
    return files


def inputs_in(folder: Folder) -> list[str]:
    return [f"{PRIVATE}/{name}" for name in folder.names(PRIVATE) if _INPUTS_NAME.fullmatch(name)]


def store_in(folder: Folder) -> Store | None:
    """The store that we wrote in `folder`, if there is one."""
    root, inputs = read_root(folder), inputs_in(folder)
    is_changing = folder.read(JOURNAL) is not None  # then the root alone says what counts
    if root is None and (is_changing or not inputs):
        return None
    copies = root.arrays if root and is_changing else read_copies(folder, folder.names())
    if root and has_our_attrs(root, inputs) and root.arrays == copies:
        return Store(folder, root.arrays, root.attrs, root.others)

    from freightsweep.store.recovery import recover  # it builds on this module, and is seldom used

    if inputs and (store := recover(folder, root, copies, inputs)):
        return store
    if root and root.is_ours and "status" in root.arrays and root.attrs.keys() >= _ATTRIBUTES:
        differing = (name for name in root.arrays if root.arrays[name] != copies.get(name))
        return Store(folder, root.arrays, root.attrs, root.others, tuple(map(copy_key, differing)))
    return None


def has_our_attrs(root: Root, inputs: list[str]) -> bool:
    """Saving a variable with xarray replaces them, with those of the variable's dataset."""
    return (
        not root.is_rewritten
        and root.is_ours
        and root.attrs.keys() >= _ATTRIBUTES
        and root.attrs["inputs"] in inputs
        and "status" in root.arrays
        and root.attrs["axes"] == list(root.arrays["status"].dims)
    )


def find_store(folder: Folder) -> Store | None:
    """The store in `folder`, or None if one could be made there. Anything else is refused."""
    if store := store_in(folder):
        return store
    names = folder.names()
    # Our own folder, with no metadata beside it, is what an interrupted creation leaves.
    if not folder.is_file() and (not names or (PRIVATE in names and METADATA not in names)):
        return None
    if PRIVATE in names or ((root := read_root(folder)) and root.is_ours):
        raise no_store(folder)
    problem = "This exists and is not a freightsweep store, so it is left alone."
    raise InputError(Finding(str(folder), problem, f"Choose another place with {setting('out')}."))


def read_store(location: str | os.PathLike[str]) -> Store:
    folder = open_folder(location)
    if (store := store_in(folder)) is None:
        raise no_store(folder)
    return store


def no_store(folder: Folder) -> InputError:
    names = folder.names()
    if PRIVATE in names and METADATA not in names:
        problem = f"This store has no {METADATA}: it is being created, or part of it is gone."
        fix = "Wait, or run the sweep again."
    elif PRIVATE in names:
        problem = f"This store's {METADATA} is damaged, and too little is left to mend it."
        fix = "Restore the store from a copy, or remove it and run the sweep again."
    elif (root := read_root(folder)) and root.is_ours:
        problem = f"This is a copy of a store without its {PRIVATE} folder, which holds the inputs."
        fix = "Use the original."
    else:
        exists = names or folder.is_file()
        problem = "This is not a freightsweep store." if exists else "There is no store here."
        fix = "Give the folder that `sweep` wrote, such as results/beta.zarr."
    return InputError(Finding(str(folder), problem, fix))


def _damaged(folder: Folder, key: str) -> DamageError:
    return DamageError(Finding(f"{folder}/{key}", "This file is damaged or missing.", MEND))


def _pieces(array: Array, position: Index) -> Iterator[tuple[Index, tuple[Any, ...]]]:
    """Each chunk at `position`, and the part of the block that it holds."""
    depth = len(position)
    for rest, region in tiles(array.shape[depth:], array.chunks[depth:]):
        yield position + rest, (..., *region)


def _failures_key(position: Index) -> str:
    return ".".join([f"{PRIVATE}/{FAILURES}", *map(str, position), "json"])
