"""A report's contents as HTML, and a figure as PNG or SVG."""

import struct
import zlib
from functools import cache
from typing import Any

import jinja2
import numpy as np
import vl_convert

from sweep.errors import counted
from sweep.reporting import tables, words
from sweep.reporting.atlas import FIELDS
from sweep.reporting.contents import Contents
from sweep.reporting.figure import Spec, records
from sweep.store.variables import STATUSES

MOST_STUDY_TEXT = 100_000
PIXELS_PER_INCH = 96  # of a figure's own coordinates, as in CSS


def page(contents: Contents) -> str:
    evidence = contents.evidence
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "page"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    study = evidence.data.attrs.get("study", "")
    return templates.get_template("page.html").render(
        contents=contents,
        name=words.label(evidence.data.attrs.get("study_name", "study")),
        network=words.label(evidence.data.attrs.get("network", "")),
        scenarios=counted(evidence.data["status"].size, "scenario"),
        fixed=words.scenario(evidence.fixed),
        settings=tables.settings(evidence),
        study=study[:MOST_STUDY_TEXT] + "\n… (cut short)" * (len(study) > MOST_STUDY_TEXT),
        payload=_payload(contents),
        libraries=_libraries(),
    )


def image(spec: Spec, format: str, dpi: int) -> bytes:
    if format == "svg":
        return vl_convert.vegalite_to_svg(spec, allowed_base_urls=[]).encode()
    # vl-convert counts 72 pixels to the inch.
    scale = 72 / PIXELS_PER_INCH
    return _deflated(vl_convert.vegalite_to_png(spec, scale=scale, ppi=dpi, allowed_base_urls=[]))


def _deflated(png: bytes) -> bytes:
    """The same pixels in about a third less space, since vl-convert compresses for speed."""
    chunks, at = [], 8
    while at < len(png):
        (size,) = struct.unpack_from(">I", png, at)
        chunks.append(png[at + 4 : at + 8 + size])  # its type, then its data
        at += 12 + size
    pixels = zlib.decompress(b"".join(chunk[4:] for chunk in chunks if chunk[:4] == b"IDAT"))
    *head, end = (chunk for chunk in chunks if chunk[:4] != b"IDAT")
    return png[:8] + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in (*head, b"IDAT" + zlib.compress(pixels), end)
    )


@cache
def _libraries() -> str:
    """Vega, Vega-Lite and Vega-Embed, from the copies inside vl-convert."""
    return vl_convert.javascript_bundle()  # type: ignore[call-arg]


def _payload(contents: Contents) -> dict[str, Any]:
    """What page.js reads."""
    evidence, atlas = contents.evidence, contents.atlas
    maps = {figure.name: figure.for_page() for figure in contents.maps}
    shared = [spec.pop("datasets") for spec in maps.values()]
    costs = evidence.costs | {"uncertainty": evidence.converged(evidence.measured.uncertainty)}
    totals = {part: cost.isel(atlas.kept).values.ravel() for part, cost in costs.items()}
    statuses = evidence.data["status"].isel(atlas.kept).values.ravel()
    return {
        "charts": {figure.name: figure.for_page() for figure in contents.charts},
        "maps": maps,
        "datasets": shared[0] | {"lines": records(atlas.lines)} if shared else {},
        "axes": [
            {
                "name": axis,
                "labels": [*map(words.label, evidence.data[axis].values[kept])],
                "shown": kept.index(atlas.shown[axis]),
                "baseline": atlas.baseline.get(axis),
            }
            for axis, kept in atlas.kept.items()
        ],
        "fields": list(FIELDS),
        "frames": atlas.packed,
        "statuses": [STATUSES[int(code)] for code in statuses],
        "costs": {part: np.nan_to_num(total).tolist() for part, total in totals.items()},
        "unit": evidence.unit,
    }
