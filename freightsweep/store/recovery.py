"""Work out what a store is when its metadata is damaged, or another program has replaced it.

Nothing is recorded in one place alone. Each array is described in the root and in its own file,
and the attributes follow from the inputs.
"""

from collections.abc import Mapping
from dataclasses import replace

from freightsweep.scenarios import ProblemBuilder, plan_from_files
from freightsweep.store.arrays import Array
from freightsweep.store.folder import Folder
from freightsweep.store.layout import lay_out
from freightsweep.store.metadata import METADATA, Root, copy_key
from freightsweep.store.store import DamageError, Store, has_our_attrs, read_inputs


def recover(
    folder: Folder, root: Root | None, copies: Mapping[str, Array], inputs: list[str]
) -> Store | None:
    """`inputs` are the keys of the zip files that are there. None if too little is left."""
    attrs, listed = (root.attrs, root.arrays) if root else ({}, {})
    # A rewritten root may have the attributes of an older dataset.
    is_rewritten = root is None or root.is_rewritten
    key = inputs[0] if is_rewritten and len(inputs) == 1 else attrs.get("inputs", inputs[0])
    try:
        plan = plan_from_files(read_inputs(folder, str(key)))
    except DamageError:
        return None
    layout = lay_out(plan, ProblemBuilder(plan).pairs)

    def is_as_planned(array: Array) -> bool:
        return replace(array, side=0) == layout.arrays.get(array.name)

    arrays = {
        name: max((found[name] for found in (listed, copies) if name in found), key=is_as_planned)
        for name in {**layout.arrays, **listed, **copies}
        if name in copies or (name in listed and name in layout.arrays)
    }
    if "status" not in arrays:
        return None
    damaged = [copy_key(name) for name, array in arrays.items() if copies.get(name) != array]
    is_whole = root is not None and has_our_attrs(root, inputs)
    if root is None or (listed and listed != arrays) or not (is_whole or is_rewritten):
        damaged.append(METADATA)
    if not is_whole:
        # The inputs do not say who wrote the store, nor always the network's name.
        unknown = {
            "versions": dict.fromkeys(layout.attrs["versions"], "unknown"),
            "network": layout.attrs["network"] or "unknown",
        }
        kept = attrs if attrs.get("inputs") == key else {}
        known = {name: kept.get(name, value) for name, value in unknown.items()}
        attrs = {**attrs, **layout.attrs, **known, "inputs": key}
    others = {} if root is None or METADATA in damaged else root.others
    return Store(folder, arrays, attrs, others, tuple(damaged), is_recovered=True)
