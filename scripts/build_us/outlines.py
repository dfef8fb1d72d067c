"""State outlines, light enough to embed in a report."""

import json

import shapely

from scripts.build_us.geography import state_outlines

TOLERANCE_DEGREES = 0.02
GRID_DEGREES = 0.01
MIN_ISLAND_SQUARE_DEGREES = 0.05


def states_geojson() -> str:
    """A feature collection in lon/lat with the property `state`, one feature a line."""
    features = []
    for state, outline in state_outlines().items():
        parts = sorted(shapely.get_parts(outline), key=lambda part: -part.area)
        land = parts[:1] + [part for part in parts[1:] if part.area > MIN_ISLAND_SQUARE_DEGREES]
        light = shapely.MultiPolygon(land).simplify(TOLERANCE_DEGREES)
        light = shapely.orient_polygons(shapely.set_precision(light, GRID_DEGREES))
        feature = {
            "type": "Feature",
            "properties": {"state": state},
            "geometry": shapely.geometry.mapping(light),
        }
        features.append(json.dumps(feature, separators=(",", ":")))
    return '{"type":"FeatureCollection","features":[\n' + ",\n".join(features) + "\n]}\n"
