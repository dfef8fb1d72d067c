"""The node and zone frames of a `Network`, as every format's reader builds them."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from freightsweep.tabular.table import Floats, Mask, Table


def node_frame(
    ids: pd.Series,
    kind: pd.Series,
    through: ArrayLike,
    lon: Floats,
    lat: Floats,
    table: Table | None = None,
) -> pd.DataFrame:
    """Names and labels come from the `table`, if the nodes have one."""
    columns = {
        "node_id": ids.array,
        "kind": kind.array,
        "through": np.asarray(through, bool),
        "lon": lon,
        "lat": lat,
        "name": "" if table is None else table.text("name").array,
    }
    if table is not None:
        for label in table.labels():
            columns[f"{label}_label" if label in columns else label] = table.text(label).array
    return pd.DataFrame(columns)


def zone_frame(zones: pd.Series, node_ids: pd.Series) -> pd.DataFrame:
    return pd.DataFrame({"zone": zones.array, "node_id": node_ids.array})


def on_the_globe(lon: Floats, lat: Floats) -> Mask:
    """Unknown coordinates pass."""
    return ~((np.abs(lon) > 180) | (np.abs(lat) > 90))


def as_degrees(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Coordinates in an unstated system, if they can all be degrees; otherwise NaN."""
    return (x, y) if on_the_globe(x, y).all() else (np.full_like(x, np.nan),) * 2


def appended(frame: pd.DataFrame, more: pd.DataFrame) -> pd.DataFrame:
    """Nodes or links followed by more of them. A label that either lacks is blank there."""
    both = pd.concat([frame, more], ignore_index=True)
    labels = frame.columns.symmetric_difference(more.columns)
    return both.assign(**{label: both[label].fillna("").astype(str) for label in labels})
