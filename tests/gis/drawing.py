"""Small synthetic layers, drawn in metres on the central meridian of a UTM zone."""

import numpy as np
import pyarrow as pa
import pyogrio
import shapely

UTM = "EPSG:32631"
ORIGIN = (500_000, 5_600_000)
SCALE = 0.9996  # of UTM's metres to true ones, on that meridian


def line(*points):
    return shapely.LineString(np.add(points, ORIGIN))


def point(x, y):
    return shapely.Point(np.add((x, y), ORIGIN))


def save(path, shapes, crs=UTM, layer=None, encoding=None, **columns):
    wkb = pa.array(shapely.to_wkb(np.array(shapes, object)), pa.binary())
    kind = next(shape.geom_type for shape in shapes if shape) if path.suffix == ".shp" else None
    pyogrio.write_arrow(
        pa.table({**columns, "geometry": wkb}),
        path,
        layer=layer,
        geometry_name="geometry",
        geometry_type=kind or "Unknown",
        crs=crs,
        encoding=encoding,
    )
    return path
