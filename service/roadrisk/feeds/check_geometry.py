"""Checking that a section's geometry is one line in longitude and latitude."""

import warnings
from dataclasses import replace

import numpy as np
import polars as pl
import shapely

from roadrisk.batch import Batch, Problem


def with_sound_geometry(batch: Batch) -> Batch:
    """Geometry as plain WKT, from WKT, WKB or GeoJSON; blanked where it is no line."""
    texts, problems = [], list(batch.warnings)
    for line, text in batch.rows.select("line", "geometry").iter_rows():
        try:
            texts.append(None if text is None else _as_wkt(text))
        except ValueError as error:
            texts.append(None)
            problems.append(Problem(line, f"geometry {text[:30]!r} {error}; left empty"))
    rows = batch.rows.with_columns(geometry=pl.Series(texts, dtype=pl.String))
    return replace(batch, rows=rows, warnings=problems)


def _as_wkt(text: str) -> str:
    text = text.removeprefix("SRID=4326;")
    # GeoParquet and PostGIS give WKB, which arrives here in hexadecimal.
    read = {"{": shapely.from_geojson, "0": shapely.from_wkb}.get(text[:1], shapely.from_wkt)
    try:
        with warnings.catch_warnings(action="ignore"):
            given = read(text)
    except (shapely.errors.ShapelyError, NotImplementedError):
        raise ValueError("is neither WKT nor GeoJSON") from None
    line = given
    if isinstance(given, shapely.MultiLineString):
        line = shapely.line_merge(given, directed=True)
    if not isinstance(line, shapely.LineString) or line.is_empty:
        raise ValueError("is not one unbroken line")
    points = shapely.get_coordinates(line)
    if not (np.abs(points) <= (180, 90)).all():
        raise ValueError("is not in longitude and latitude, in that order")
    if (points == points[0]).all():
        raise ValueError("has no length")
    if line is given and text.startswith("LINESTRING") and not line.has_z:
        return text
    return shapely.to_wkt(line, rounding_precision=7, output_dimension=2)
