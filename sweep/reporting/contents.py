"""What a report holds, in the order in which it is read."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from sweep.analysis.prices import Overrides
from sweep.analysis.selection import Labels, Source
from sweep.errors import counted
from sweep.reporting import charts, tables
from sweep.reporting.atlas import Atlas, make_atlas
from sweep.reporting.evidence import Evidence, gather
from sweep.reporting.figure import Figure
from sweep.reporting.findings import Statement, findings
from sweep.reporting.maps import maps
from sweep.reporting.tables import Table


class Section(NamedTuple):
    title: str
    lead: str
    items: list[Figure | Table]


@dataclass(frozen=True, eq=False)
class Contents:
    evidence: Evidence
    findings: list[Statement]
    atlas: Atlas
    maps: list[Figure]
    sections: list[Section]

    @property
    def charts(self) -> list[Figure]:
        items = (item for section in self.sections for item in section.items)
        return [item for item in items if isinstance(item, Figure)]

    @property
    def data_warnings(self) -> list[str]:
        """The notes that change how a finding should be read, as against credits."""
        notes = self.evidence.notes
        found = (note for word in ("synthetic", "assum") for note in notes if word in note.lower())
        return list(dict.fromkeys(found))


def compose(
    source: Source, at: Labels | None, values: Overrides | None, show: Labels | None
) -> Contents:
    evidence = gather(source, at, values)
    atlas = make_atlas(evidence, show)
    sections = [section for section in _sections(evidence) if section.items or section.lead]
    return Contents(evidence, findings(evidence), atlas, maps(evidence, atlas), sections)


def _sections(evidence: Evidence) -> Iterator[Section]:
    options: list[Figure | Table] = []
    for axis in evidence.rankings:
        options += [charts.ranking(evidence, axis), tables.ranking(evidence, axis)]
        options += [charts.saving_curves(evidence, axis, by) for by in evidence.parameters[:1]]
    yield Section("Options", "", options)

    if evidence.selection.converged.any():
        drivers: list[Figure | Table] = [
            charts.response(evidence, by) for by in evidence.parameters
        ]
        if evidence.shares is not None:
            drivers.insert(0, charts.variance(evidence.shares))
        yield Section("Sensitivity", "", drivers)
        yield Section(
            "Bottlenecks", "", [*tables.bottlenecks(evidence), *tables.varying_links(evidence)]
        )
        stranded: list[Figure | Table] = [*tables.unserved(evidence)]
        lead = (
            "Demand with no route is charged a penalty, so that stranding it is never a saving."
            if stranded
            else "All demand is served in every converged scenario."
        )
        yield Section("Unserved demand", lead, stranded)

    converged = evidence.selection.converged
    lead = f"{int(converged.sum()):,} of {counted(converged.size, 'scenario')} converged."
    if converged.any():
        gaps = evidence.data["gap"].where(converged, 0)
        lead += f" The largest relative gap among them is {float(gaps.max()):.1e}."
    yield Section(
        "Convergence", lead, [*charts.convergence(evidence), *tables.unfinished(evidence)]
    )
