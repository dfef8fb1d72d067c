"""Numbers and names as a reader wants them."""

import math
from collections.abc import Mapping
from typing import NamedTuple

LONGEST_LABEL = 120


class Statement(NamedTuple):
    topic: str
    headline: str
    detail: str


def sentences(*parts: str) -> str:
    """Those that are not empty, as one text."""
    return " ".join(filter(None, parts))


def label(value: object) -> str:
    """A user's label, without the control characters that SVG cannot hold."""
    text = f"{value:.12g}" if isinstance(value, float) else str(value)
    text = "".join(letter if letter.isprintable() else " " for letter in text[: LONGEST_LABEL + 1])
    return text if len(text) <= LONGEST_LABEL else text[: LONGEST_LABEL - 1] + "…"


def quoted(value: object) -> str:
    return f"“{label(value)}”"


def scenario(labels: Mapping[str, object]) -> str:
    return ", ".join(f"{axis} = {label(value)}" for axis, value in labels.items())


def amount(value: float) -> str:
    """Three significant digits: `0.0123`, `12,300`, `1.23 million`."""
    if not math.isfinite(value):
        return "n/a"
    value = float(f"{value:.3g}") + 0.0  # adding zero drops the sign of -0
    for size, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if size <= abs(value) < 1000 * size:
            return f"{value / size:g} {word}"
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e6 else f"{value:g}"


def percent(share: float) -> str:
    """Never rounded to 0% or to 100%, which would say none, all, or just full."""
    if not math.isfinite(share):
        return "n/a"
    if 0 < share < 0.001:
        return "under 0.1%"
    if 0.999 < share < 1 - 1e-9:
        return "over 99.9%"
    if 1 + 1e-9 < share < 1.001:
        return "just over 100%"
    is_near_whole = 0.99 < share <= 0.999 or 1.001 <= share < 1.01
    return f"{share:.1%}" if 0 < share < 0.1 or is_near_whole else f"{share:,.0%}"
