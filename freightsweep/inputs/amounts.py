"""What a name says that demand is counted in. Only a class's own vehicles are ever demand."""

from freightsweep.errors import listing
from freightsweep.inputs.fields import CLASS_WORDS
from freightsweep.tabular.cells import find_word
from freightsweep.tabular.names import CARGO, OTHER_MEASURES, VEHICLES, Name
from freightsweep.vocabulary import CLASSES

BY_LOADS = "To convert tons or tonnes, give `loads` and `units.demand` in the study."
IN_VEHICLES = (
    f"Demand is trucks, trains or containers a day: convert it, or correct the name. {BY_LOADS}"
)

# In a file's name these are seldom a unit: Montana, Track 2.
_NO_UNIT = {"t", "mt", "lane", "track", "min"}


def class_named(name: Name) -> int | None:
    """The one class that a name such as `trains_2040` mentions. `road_rail` is two."""
    found = {find_word(word, CLASS_WORDS) for word in name.words}
    if {"road", "rail"} <= set(name.words):
        return None
    if found >= {"rail", "intermodal"} and {"train", "trains"}.isdisjoint(name.words):
        found.remove("rail")  # as in `rail_containers`
    named = [at for at, word in enumerate(CLASSES) if word in found]
    return named[0] if len(named) == 1 else None


def other_unit(name: Name, periods: tuple[str, ...], certain: bool = False) -> str:
    """What the name counts, if that is not vehicles in one of the `periods`; otherwise blank.

    certain: pass over words that may not be units at all, as in `toll_scenario`.
    """
    words = [word for word in name.words if word in CARGO]
    if not certain and VEHICLES.union(["demand"]).isdisjoint(name.words):
        words += (word for word in name.words if word in OTHER_MEASURES - _NO_UNIT)
    if words:
        return listing(words)
    return "" if name.period in ("", *periods) else f"amounts per {name.period}"
