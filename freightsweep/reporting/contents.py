"""What a report holds, in the order in which it is read."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from freightsweep.analysis.prices import Overrides
from freightsweep.analysis.selection import Labels, Source
from freightsweep.analysis.standings import alternatives
from freightsweep.errors import counted
from freightsweep.reporting import charts, page_tables
from freightsweep.reporting.analyses import Analyses, gather
from freightsweep.reporting.figure import Figure
from freightsweep.reporting.map_data import MapData, make_map_data
from freightsweep.reporting.maps import maps
from freightsweep.reporting.page_tables import PageTable
from freightsweep.reporting.statements import statements
from freightsweep.reporting.words import Statement, sentences


class Chapter(NamedTuple):
    title: str
    lead: str
    items: list[Figure | PageTable]


@dataclass(frozen=True, eq=False)
class Contents:
    analyses: Analyses
    statements: list[Statement]
    map_data: MapData
    maps: list[Figure]
    chapters: list[Chapter]

    @property
    def charts(self) -> list[Figure]:
        items = (item for chapter in self.chapters for item in chapter.items)
        return [item for item in items if isinstance(item, Figure)]

    @property
    def data_warnings(self) -> list[str]:
        """The notes that change how a finding should be read, as against credits."""
        notes = self.analyses.notes
        found = (note for word in ("synthetic", "assum") for note in notes if word in note.lower())
        return list(dict.fromkeys(found))


def compose(
    source: Source, at: Labels | None, values: Overrides | None, show: Labels | None
) -> Contents:
    analyses = gather(source, at, values)
    map_data = make_map_data(analyses, show)
    chapters = [chapter for chapter in _chapters(analyses) if chapter.items or chapter.lead]
    return Contents(analyses, statements(analyses), map_data, maps(analyses, map_data), chapters)


def _chapters(analyses: Analyses) -> Iterator[Chapter]:
    options: list[Figure | PageTable] = []
    for axis, table in analyses.rankings.items():
        if len(alternatives(table)):
            options += [charts.ranking(analyses, axis), page_tables.ranking(analyses, axis)]
            options += [charts.saving_curves(analyses, axis, by) for by in analyses.parameters[:1]]
        options += page_tables.other_demand(analyses, axis)
    yield Chapter("Options", sentences(*analyses.measured.attrs["precision"]), options)

    if analyses.selection.converged.any():
        drivers: list[Figure | PageTable] = [
            charts.response(analyses, by) for by in analyses.parameters
        ]
        if analyses.shares is not None:
            drivers.insert(0, charts.variance(analyses.shares))
        yield Chapter("Sensitivity", "", drivers)
        yield Chapter(
            "Bottlenecks",
            "",
            [*page_tables.bottlenecks(analyses), *page_tables.varying_links(analyses)],
        )
        stranded: list[Figure | PageTable] = [*page_tables.unserved(analyses)]
        lead = (
            "Demand with no route is charged a penalty, which is given under Assumptions."
            if stranded
            else "All demand is served in every converged scenario."
        )
        yield Chapter("Unserved demand", lead, stranded)

    converged = analyses.selection.converged
    lead = f"{int(converged.sum()):,} of {counted(converged.size, 'scenario')} converged."
    if converged.any():
        gaps = analyses.data["gap"].where(converged, 0)
        lead += f" The largest relative gap stored for them is {float(gaps.max()):.1e}."
    yield Chapter(
        "Convergence", lead, [*charts.convergence(analyses), *page_tables.unfinished(analyses)]
    )
