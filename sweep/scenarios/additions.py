"""The links that options add. All of them join the network once, so that scenarios share arrays."""

from collections.abc import Iterator

from sweep.errors import Finding, InputError, suggest
from sweep.inputs import add_links
from sweep.inputs.network import Network
from sweep.study import OptionAxis, Study
from sweep.study.document import Place, fold
from sweep.study.edits import AddEdit

Row = dict[str, str]


def row_of(edit: AddEdit) -> Row:
    return {fold(name): value for name, value in edit.add.items() if value is not None}


def with_added_links(study: Study, network: Network, findings: list[Finding]) -> Network:
    """The network as it was, if any addition is faulty."""
    added: dict[str, tuple[Row, Place]] = {}
    for row, place in _additions(study):
        if "link_id" not in row:
            findings.append(place.error("The new link has no link_id.", "Give it one."))
            continue
        first, first_place = added.setdefault(row["link_id"], (row, place))
        if first != row:
            problem = f"{row['link_id']!r} is added with other values at {first_place}."
            findings.append(place.error(problem, "Make the two the same, or give each its own id."))
    if not added:
        return network
    rows, places = zip(*added.values(), strict=True)
    try:
        return add_links(network, rows, [str(place) for place in places])
    except InputError as error:
        findings += error.findings
        return network


def _additions(study: Study) -> Iterator[tuple[Row, Place]]:
    for axis in study.grid:
        for edits in axis.options.values() if isinstance(axis, OptionAxis) else ():
            for edit, place in edits:
                if isinstance(edit, AddEdit):
                    yield row_of(edit), place.at("add")
