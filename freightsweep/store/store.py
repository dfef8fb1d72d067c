"""A store as its root metadata describes it, read and written a block of scenarios at a time."""

import io
import json
import os
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from freightsweep.errors import Finding, InputError, setting
from freightsweep.store.arrays import Array, Index, tile_region, tiles
from freightsweep.store.folder import PRIVATE, Folder, open_folder
from freightsweep.store.variables import FORMAT_VERSION, VARIABLES
from freightsweep.vocabulary import RESERVED_NAMES

METADATA = "zarr.json"
SOFTWARE = "freightsweep"
FAILURES = "failures"

# Variables by name, each with a block's shape and then its own.
Block = dict[str, NDArray[Any]]


@dataclass(frozen=True, eq=False)
class Store:
    folder: Folder
    arrays: Mapping[str, Array]
    attrs: Mapping[str, Any]

    @property
    def grid(self) -> Index:
        return self.arrays["status"].shape

    @property
    def block_shape(self) -> Index:
        return self.arrays["status"].chunks

    @property
    def variables(self) -> list[str]:
        return [variable.name for variable in VARIABLES if variable.name in self.arrays]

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
        contents = self.folder.read_many(key for key, _ in pieces)
        for (key, region), content in zip(pieces, contents, strict=True):
            if content is not None:
                part = values[region]
                part[...] = self._decode(array, key, content)[tuple(map(slice, part.shape))]
        return values

    def read_block(self, position: Index, names: Iterable[str] | None = None) -> Block:
        # Status first, as it is written last: what it vouches for is then already there.
        return {name: self.read(name, position) for name in names or reversed(self.variables)}

    def blank_block(self, position: Index) -> Block:
        return {name: self._blank(self.arrays[name], position) for name in self.variables}

    def write_block(self, position: Index, block: Block) -> None:
        for names in ([name for name in block if name != "status"], block.keys() & {"status"}):
            self.folder.write(
                {
                    key: self.arrays[name].encode(block[name][region])
                    for name in names
                    for key, region in _pieces(self.arrays[name], position)
                }
            )

    def failures(self, position: Index) -> dict[Index, str]:
        """Why scenarios of a block failed. An entry counts only while the status says `failed`."""
        entries = json.loads(self.folder.read(_failures_key(position)) or b"[]")
        return {tuple(entry["index"]): entry["reason"] for entry in entries}

    def write_failures(self, position: Index, reasons: Mapping[Index, str]) -> None:
        entries = [{"index": index, "reason": reasons[index]} for index in sorted(reasons)]
        if entries:
            self.folder.write({_failures_key(position): json.dumps(entries).encode()})
        else:
            self.folder.remove([_failures_key(position)])

    def inputs(self) -> dict[str, bytes]:
        try:
            content = self.folder.read(self.attrs["inputs"]) or b""
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                return {name: archive.read(name) for name in archive.namelist()}
        except zipfile.BadZipFile:
            raise self._damaged(self.attrs["inputs"]) from None

    def _blank(self, array: Array, position: Index) -> NDArray[Any]:
        depth = len(position)
        region = tile_region(position, array.shape[:depth], array.chunks[:depth])
        shape = (*(part.stop - part.start for part in region), *array.shape[depth:])
        return np.full(shape, array.fill, array.dtype)

    def _decode(self, array: Array, key: str, content: bytes) -> NDArray[Any]:
        try:
            return array.decode(content)
        except (RuntimeError, ValueError):
            raise self._damaged(key) from None

    def _damaged(self, key: str) -> InputError:
        fix = f"Restore the store from a copy, or solve it again with {setting('overwrite', True)}."
        return InputError(Finding(f"{self.folder}/{key}", "This file is damaged or missing.", fix))


def find_store(folder: Folder) -> Store | None:
    """The store in `folder`, or None if one could be made there. Anything else is refused."""
    root = read_root(folder)
    if root is None:
        names = folder.names()
        # Our own folder, with no metadata beside it, is what an interrupted creation leaves.
        if folder.is_file() or (names and (PRIVATE not in names or METADATA in names)):
            problem = "This exists and is not a freightsweep store, so it is left alone."
            raise InputError(
                Finding(str(folder), problem, f"Choose another place with {setting('out')}.")
            )
        return None
    if folder.read(f"{PRIVATE}/{METADATA}") is None:
        problem = f"This is a copy of a store without its {PRIVATE} folder, which holds the inputs."
        raise InputError(Finding(str(folder), problem, "Use the original."))
    attrs = root["attributes"]
    ours = {*RESERVED_NAMES, *attrs.get("coordinates", "").split()}
    ours.update(axis + suffix for axis in attrs["axes"] for suffix in ("", "_cost"))
    listed = root["consolidated_metadata"]["metadata"]
    arrays = {
        name: Array.from_metadata(name, metadata)
        for name, metadata in listed.items()
        if name in ours and metadata["node_type"] == "array"
    }
    return Store(folder, arrays, attrs)


def read_store(location: str | os.PathLike[str]) -> Store:
    folder = open_folder(location)
    store = read_root(folder) and find_store(folder)
    if not store:
        raise no_store(folder)
    return store


def read_root(folder: Folder) -> dict[str, Any] | None:
    """The root metadata, if `folder` holds one of our stores in a format that we can read."""
    try:
        root = json.loads(folder.read(METADATA) or b"{}")
        if root["attributes"]["software"] != SOFTWARE:
            return None
        version = root["attributes"]["format_version"]
    except (ValueError, KeyError, TypeError):
        return None
    if version != FORMAT_VERSION:
        problem = (
            f"This store has format {version}, and this version reads format {FORMAT_VERSION}."
        )
        raise InputError(Finding(str(folder), problem, "Upgrade freightsweep."))
    return root


def no_store(folder: Folder) -> InputError:
    names = folder.names()
    if PRIVATE in names and METADATA not in names:
        problem, fix = "This store's creation has not finished.", "Wait, or run the sweep again."
    else:
        exists = names or folder.is_file()
        problem = "This is not a freightsweep store." if exists else "There is no store here."
        fix = "Give the folder that `sweep` wrote, such as results/beta.zarr."
    return InputError(Finding(str(folder), problem, fix))


def _pieces(array: Array, position: Index) -> Iterator[tuple[str, tuple[Any, ...]]]:
    """The key of each chunk at `position`, and the part of the block that it holds."""
    depth = len(position)
    for rest, region in tiles(array.shape[depth:], array.chunks[depth:]):
        yield array.key(position + rest), (..., *region)


def _failures_key(position: Index) -> str:
    return ".".join([f"{PRIVATE}/{FAILURES}", *map(str, position), "json"])
