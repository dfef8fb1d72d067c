"""`report`, and the files that it writes."""

import re
import warnings
from pathlib import Path

from sweep.analysis.prices import Overrides
from sweep.analysis.selection import Labels, Source
from sweep.analysis.writing import FilePath, replacing
from sweep.errors import Finding, ResultWarning, raise_on_errors
from sweep.reporting import rendering
from sweep.reporting.contents import Contents, compose

FORMATS = ("png", "svg")
LEAST_DPI, MOST_DPI = 30, 1200


def report(
    source: Source,
    out: FilePath | None = None,
    *,
    at: Labels | None = None,
    values: Overrides | None = None,
    show: Labels | None = None,
    figures: FilePath | None = None,
    format: str = "png",
    dpi: int = 200,
) -> Path:
    """Write a sweep's findings, maps and charts as one HTML file, and return its path.

    `source` is a dataset or a store, and `out` is `<study name>.html` by default. `at` fixes axes,
    `values` overrides the study's `values`, and `show` picks the scenario on the maps. Every map
    and chart also goes into the folder `figures`, if one is given, as `png` or `svg`.
    """
    check_request(out, figures, format, dpi)
    contents = compose(source, at, values, show)
    if contents.evidence.caveats:
        warnings.warn(" ".join(contents.evidence.caveats), ResultWarning, stacklevel=2)
    if figures is not None:
        write_figures(contents, Path(figures), format, dpi)
    return write_page(contents, out)


def check_request(out: FilePath | None, figures: FilePath | None, format: str, dpi: int) -> None:
    """Refuse now, rather than after the store has been read."""
    found = []
    if out is not None and Path(out).is_dir():
        found.append(Finding(str(out), "It is a folder.", "Name a file, such as report.html."))
    elif out is not None and Path(out).suffix.lower() not in (".html", ".htm"):
        fix = "End the name in .html; for PNG or SVG, give --figures a folder."
        found.append(Finding(str(out), "The report is an HTML file.", fix))
    if figures is not None and Path(figures).is_file():
        found.append(Finding(str(figures), "It is a file.", "Name a folder for the figures."))
    for place in (out, figures):
        if "://" in str(place):
            found.append(Finding(str(place), "Reports are written locally.", "Give a path."))
    if format not in FORMATS:
        found.append(Finding("format", f"There is no format {format!r}.", "Choose png or svg."))
    if not LEAST_DPI <= dpi <= MOST_DPI:
        found.append(Finding("dpi", f"{dpi} is out of range.", f"Give {LEAST_DPI} to {MOST_DPI}."))
    raise_on_errors(found)


def write_page(contents: Contents, out: FilePath | None) -> Path:
    name = re.sub(r"[^\w.-]+", "_", contents.evidence.data.attrs.get("study_name", "report"))
    path = Path(f"{name}.html" if out is None else out).expanduser()
    with replacing(path) as file:
        file.write(rendering.page(contents).encode(errors="replace"))
    return path


def write_figures(contents: Contents, folder: Path, format: str, dpi: int) -> list[Path]:
    paths = []
    for figure in (*contents.maps, *contents.charts):
        spec = figure.for_file(contents.evidence.is_synthetic)
        paths.append(folder / f"{figure.name}.{format}")
        with replacing(paths[-1]) as file:
            file.write(rendering.image(spec, format, dpi))
    return paths
