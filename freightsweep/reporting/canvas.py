"""Where nodes and state outlines fall on a map, in pixels from its bottom left."""

import json
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from freightsweep.engine.problem import Floats

WIDTH, MOST_HEIGHT, LEAST_HEIGHT = 900, 640, 240
MARGIN = 24
PIVOTS = 30

_ENDS = ["from_lon", "from_lat", "to_lon", "to_lat"]


class Canvas(NamedTuple):
    ends: Floats  # (link, 4): x and y of each link's start and end; NaN where unknown
    outlines: list[dict[str, Any]]  # `x` and `y` around each ring
    height: int
    is_schematic: bool


def place(links: pd.DataFrame, network: str) -> Canvas:
    known = links.reindex(columns=_ENDS).to_numpy(float).reshape(-1, 2)
    is_schematic = bool(np.isfinite(known).reshape(-1, 4).all(axis=1).mean() < 0.5)
    rings = _state_rings() if network == "builtin:us" and not is_schematic else []
    points = _schematic(links) if is_schematic else np.vstack([known, *rings])
    if not is_schematic and (np.nanmax(abs(points), axis=0) <= (180, 90)).all():
        points = _equal_area(points)

    low, high = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
    room = np.array([WIDTH, MOST_HEIGHT]) - 2 * MARGIN
    if not rings:
        room[0] -= 2 * MARGIN  # for the name of a terminal at the edge
    scale = 1 / (((high - low) / room).max() or 1)
    height = max(round((high - low)[1] * scale) + 2 * MARGIN, LEAST_HEIGHT)
    points = ((points - (low + high) / 2) * scale + (WIDTH / 2, height / 2)).round(2)
    ends, *rings = np.split(points, np.cumsum([len(known), *map(len, rings)])[:-1])
    outlines = [
        {"ring": at, "x": ring[:, 0].tolist(), "y": ring[:, 1].tolist()}
        for at, ring in enumerate(rings)
    ]
    return Canvas(ends.reshape(-1, 4), outlines, height, is_schematic)


def _state_rings() -> list[Floats]:
    states = json.loads((files("freightsweep") / "builtin/us/states.geojson").read_bytes())
    shapes = [feature["geometry"] for feature in states["features"]]
    return [
        np.array(polygon[0])
        for shape in shapes
        for polygon in (
            [shape["coordinates"]] if shape["type"] == "Polygon" else shape["coordinates"]
        )
    ]


def _equal_area(degrees: Floats) -> Floats:
    """Albers' conic projection, with standard parallels a sixth of the way in from each edge."""
    lon, lat = np.radians(degrees).T
    if np.nanmax(lon) - np.nanmin(lon) > 1.5 * np.pi:
        lon = lon % (2 * np.pi)  # the network straddles the 180th meridian
    lon = lon - (np.nanmin(lon) + np.nanmax(lon)) / 2
    south, north = np.sin(np.interp([1 / 6, 5 / 6], [0, 1], [np.nanmin(lat), np.nanmax(lat)]))
    cone = (south + north) / 2
    if abs(cone) < 1e-3:  # astride the equator, the cone is a cylinder
        return np.column_stack([lon, np.sin(lat)])
    radius = np.sqrt(1 + south * north - 2 * cone * np.sin(lat)) / cone
    return np.column_stack([radius * np.sin(cone * lon), -radius * np.cos(cone * lon)])


def _schematic(links: pd.DataFrame) -> Floats:
    """Positions whose distances follow those over the network (pivot multidimensional scaling)."""
    node, names = pd.factorize(links[["from_node", "to_node"]].to_numpy().ravel())
    length = links["length"].where(links["length"] > 0)
    # The square root evens the lengths out, so that short links stay visible.
    steps = pd.DataFrame({"tail": node[::2], "head": node[1::2], "step": length**0.5})
    steps = (
        steps.fillna(steps["step"].min()).fillna(1).groupby(["tail", "head"]).min().reset_index()
    )
    graph = coo_array((steps["step"], (steps["tail"], steps["head"])), (len(names),) * 2).tocsr()

    rows, nearest = [], np.full(len(names), np.inf)
    for _ in range(PIVOTS):
        rows.append(dijkstra(graph, directed=False, indices=nearest.argmax()))
        nearest = np.minimum(nearest, rows[-1])
        if not nearest.any():
            break
    distance = np.array(rows).T
    squared = np.minimum(distance, 1.2 * distance[np.isfinite(distance)].max()) ** 2
    centred = squared - squared.mean(axis=0) - squared.mean(axis=1, keepdims=True) + squared.mean()
    vectors, sizes, _ = np.linalg.svd(centred, full_matrices=False)
    return np.pad(vectors * np.sqrt(sizes), ((0, 0), (0, 1)))[node, :2]
