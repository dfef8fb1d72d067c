"""What a report rests on: in a line under its title, under its findings, and in full at its end."""

from freightsweep.errors import counted
from freightsweep.reporting.analyses import Analyses
from freightsweep.reporting.contents import Contents
from freightsweep.reporting.words import joined, label, sentences

_OUTLINES = "State outlines"
_STEEPNESS = (
    "The steeper the rail delay, the more sharply trains slow as a track nears its capacity."
)


def scope(analyses: Analyses) -> str:
    network, names = analyses.data.attrs.get("network", ""), analyses.names
    text = counted(analyses.data["status"].size)
    text += " on the built-in US network" if network.startswith("builtin:us") else ""
    if analyses.axes:
        text += f", which vary {joined(map(names.factor, analyses.axes), 6)}"
    return f"{text}, for {names.scenario(analyses.fixed)}." if analyses.fixed else f"{text}."


def basis(analyses: Analyses) -> str:
    """What the figures in the findings mean."""
    attrs, unit = analyses.measured.attrs, analyses.unit
    meaning = attrs["prices"][0]
    if attrs["unit"] == "money":
        meaning = f"Costs are in {label(unit.name)}, since the study names no currency."
    penalty = (
        "The cost of stranded freight is an assumed penalty, which is given under Assumptions."
    )
    terms: list[str] = next((table.attrs["terms"] for table in analyses.appraisals.values()), [])
    steepness = _STEEPNESS if "beta" in analyses.parameters else ""
    return sentences(meaning, *terms, penalty if analyses.stranded.any() else "", steepness)


def assumptions(contents: Contents) -> list[str]:
    analyses = contents.analyses
    attrs = analyses.measured.attrs
    demand = "Demand is fixed, and does not change mode when costs change."
    if analyses.shifted is not None:
        demand = (
            "The freight between each pair of zones is fixed, but it shifts between trucks and "
            "containers as their costs move from today's."
        )
    terms = (text for table in analyses.appraisals.values() for text in table.attrs["terms"])
    found = [
        "Each scenario is a user equilibrium: every shipment takes its own cheapest allowed route, "
        f"given all the others. {demand}",
        "Every case counts equally in a mean. A figure for a day is not discounted.",
        *dict.fromkeys(terms),
        *attrs["prices"],
        *attrs.get("basis", ()),
        *([attrs["emissions"]] if "co2_tonnes" in analyses.measured.outcomes else []),
        *analyses.notes,
    ]
    if contents.map_data.canvas.outlines and not any(_OUTLINES in note for note in found):
        found.append(f"{_OUTLINES}: NOAA Coastal Geospatial Data Project, through basemap-data.")
    return found
