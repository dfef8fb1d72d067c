"""Create, extend or overwrite a store, so that a crash at any point leaves the old one or the new.

1. A journal names the arrays of both versions.
2. The new chunks are written on each array's idle side (see `arrays`), where no reader looks.
3. The root metadata is replaced. It holds every array's, so this one write switches them all.
4. Whatever the root does not refer to is removed, and then the journal.

Recovery is step 4 alone. It removes only files that have our names, in the journal's arrays.
"""

import contextlib
import io
import json
import re
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from freightsweep.atomic import PARTIAL_SUFFIX
from freightsweep.store.arrays import CHUNK_NAME, Array
from freightsweep.store.folder import PRIVATE, Folder
from freightsweep.store.layout import StoreLayout
from freightsweep.store.store import FAILURES, METADATA, Store, find_store

JOURNAL = f"{PRIVATE}/journal.json"
_GROUP = {"zarr_format": 3, "node_type": "group"}
_INPUTS_NAME = re.compile(r"inputs-[0-9a-f]+\.zip")


@contextlib.contextmanager
def publishing(folder: Folder, old: Store | None, new: StoreLayout, keep: bool) -> Iterator[Store]:
    """Yield the new version for results to be written to, then switch to it.

    With `keep`, the results are the old version's, where they lie.
    """
    before = old.arrays if old else {}
    coordinates = {
        name: new.arrays[name].encode(values) for name, values in new.coordinates.items()
    }

    def placed(array: Array) -> Array:
        if (previous := before.get(array.name)) is None:
            return array
        if array.name in coordinates:
            unchanged = folder.read(_only_key(previous)) == coordinates[array.name]
            side = previous.side if unchanged else 1 - previous.side
        elif keep:
            return previous
        else:
            side = 1 - previous.side
        return replace(array, side=side)

    store = Store(folder, {name: placed(array) for name, array in new.arrays.items()}, new.attrs)
    folder.write({f"{PRIVATE}/{METADATA}": _json(_GROUP)})
    folder.write({JOURNAL: _json(sorted({*before, *store.arrays}))})
    try:
        _remove_idle_chunks(folder, before)  # a task of an ended run may have left one
        folder.write({_only_key(store.arrays[name]): coordinates[name] for name in coordinates})
        folder.write({new.attrs["inputs"]: _zip(new.inputs)})
        yield store
        folder.write({METADATA: _root(store)})
        if not keep:
            names = [name for name in folder.names(PRIVATE) if name.startswith(f"{FAILURES}.")]
            folder.remove(f"{PRIVATE}/{name}" for name in names)
    finally:
        tidy(folder)


def tidy(folder: Folder) -> None:
    """Finish or undo what a run left half done. The caller holds the lease."""
    partial = [name for name in folder.names(PRIVATE) if name.endswith(PARTIAL_SUFFIX)]
    folder.remove(f"{PRIVATE}/{name}" for name in partial)
    if (journal := folder.read(JOURNAL)) is None:
        return
    store = find_store(folder)
    live = store.arrays if store else {}
    _remove_idle_chunks(folder, live)
    for name in set(json.loads(journal)) - set(live):
        ours = [file for file in folder.names(name) if CHUNK_NAME.fullmatch(file)]
        folder.remove(f"{name}/{file}" for file in [*ours, METADATA])
        folder.remove_if_empty(name)
    inputs = {f"{PRIVATE}/{name}" for name in folder.names(PRIVATE) if _INPUTS_NAME.fullmatch(name)}
    folder.remove(inputs - {store and store.attrs["inputs"]})
    folder.write({f"{name}/{METADATA}": _json(array.metadata()) for name, array in live.items()})
    folder.remove([JOURNAL])


def _remove_idle_chunks(folder: Folder, arrays: Mapping[str, Array]) -> None:
    folder.remove(
        f"{name}/{file}"
        for name, array in arrays.items()
        for file in folder.names(name)
        if CHUNK_NAME.fullmatch(file) and not array.owns(file)
    )


def _only_key(coordinate: Array) -> str:
    return coordinate.key((0,))


def _root(store: Store) -> bytes:
    arrays = {name: array.metadata() for name, array in store.arrays.items()}
    consolidated = {"kind": "inline", "must_understand": False, "metadata": arrays}
    return _json({**_GROUP, "attributes": store.attrs, "consolidated_metadata": consolidated})


def _json(value: Any) -> bytes:
    return json.dumps(value, indent=1).encode()


def _zip(files: Mapping[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in sorted(files.items()):
            # A bare ZipInfo has a fixed date, so equal inputs give equal bytes.
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, compresslevel=1)
    return buffer.getvalue()
