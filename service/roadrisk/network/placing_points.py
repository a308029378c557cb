"""Placing coordinates on the right carriageway, which is often not the nearest."""

import numpy as np
import polars as pl
import shapely

from roadrisk.network.naming import compass_bearing, road_number
from roadrisk.network.network import Network
from roadrisk_models.arrays import Floats

PLACED = pl.Schema(
    {
        "row": pl.UInt32(),
        "section_key": pl.Int64(),
        "placed_km": pl.Float64(),
        "unplaced_reason": pl.String(),
    }
)

_NO_LINES = "no section has a map line to place it on"
_BETWEEN = "it lies between two carriageways, and no direction or bearing tells which"
UNDECIDED = (_NO_LINES, _BETWEEN)
"""The reasons that leave open whether a place is on the site's roads."""

_DEGREE_M = 111_195.0
_BEARING_SLACK = 60
# A road signed north may run nearly east for a while.
_COMPASS_SLACK = 85
# With nothing else to go by, the nearer carriageway must be nearer by more than a map's error.
_CLEARLY_NEARER_M = 10.0
_STEP_M = 10.0


def place_points(
    network: Network, sections: pl.DataFrame, rows: pl.DataFrame, within_m: float
) -> pl.DataFrame:
    """`PLACED` for rows that have coordinates; `sections` and `rows` carry the keys of names."""
    if rows.is_empty():
        return pl.DataFrame(schema=PLACED)
    if network.sections["geometry"].null_count() == len(network):
        return _result(rows, pl.DataFrame(schema=PLACED), _NO_LINES)
    near = _near(network, rows, within_m).join(sections, on="section_key")
    near = near.join(rows.select("row", "bearing", road="road_key", way="direction_key"), on="row")
    on_road = near.filter(_on_its_road(sections))
    going = on_road.filter(_going_its_way(sections))
    chosen = _nearest(going)
    reasons = (
        (going, _BETWEEN),
        (on_road, "no section near it runs in its direction"),
        (near, "the sections near it are on another road"),
    )
    found = chosen
    for candidates, reason in reasons:
        found = _result(candidates.unique("row"), found, reason)
    return _result(rows, found, f"no section is within {within_m:g} m")


def _result(rows: pl.DataFrame, found: pl.DataFrame, reason: str) -> pl.DataFrame:
    """`found`, and the other rows as unplaced for this reason."""
    rest = rows.select("row").join(found, on="row", how="anti")
    rest = rest.with_columns(unplaced_reason=pl.lit(reason))
    return pl.concat([pl.DataFrame(schema=PLACED), found, rest], how="diagonal")


def _near(network: Network, rows: pl.DataFrame, within_m: float) -> pl.DataFrame:
    """Each row beside each section in reach: how far off, how far along, and heading where."""
    scale = np.array([np.cos(np.radians(np.nanmean(network.middle[0]))), 1.0]) * _DEGREE_M
    lines = shapely.transform(network.lines, lambda points: points * scale)
    points = np.asarray(shapely.points(rows.select("lon", "lat").to_numpy() * scale))
    at, keys = shapely.STRtree(lines).query(points, "dwithin", within_m)
    line, point = lines[keys], points[at]
    along_m, length_m = shapely.line_locate_point(line, point), shapely.length(line)

    def position(distance_m: Floats) -> Floats:
        return shapely.get_coordinates(shapely.line_interpolate_point(line, distance_m.clip(0)))

    east, north = (position(along_m + _STEP_M) - position(along_m - _STEP_M)).T
    return pl.DataFrame(
        {
            "row": rows["row"].gather(at),
            "section_key": keys.astype(np.int64),
            "off_m": shapely.distance(line, point),
            "share": along_m / length_m,
            "heading": np.degrees(np.arctan2(east, north)),
        }
    )


def _on_its_road(sections: pl.DataFrame) -> pl.Expr:
    """A road that the site knows must match. Another may be the site's under a shorter name."""
    road, own = pl.col("road"), pl.col("road_key")
    known = road.is_in(sections["road_key"].unique().to_list())
    same_number = (road_number(road) == road_number(own)).fill_null(True)
    return pl.when(known).then(road == own).otherwise(same_number)


def _going_its_way(sections: pl.DataFrame) -> pl.Expr:
    """The direction's name decides where it can, as signs and the compass often disagree."""
    way, own = pl.col("way"), pl.col("direction_key")
    compass, own_compass = compass_bearing(way), compass_bearing(own)

    def turn(one: pl.Expr, other: pl.Expr) -> pl.Expr:
        return ((one - other + 180) % 360 - 180).abs()

    # Without a road's name, a bearing also tells crossing roads apart.
    by_bearing = turn(pl.col("bearing"), pl.col("heading")) <= _BEARING_SLACK
    named = (way == own).any().over("row")
    site_word = compass.is_null() & way.is_in(sections["direction_key"].unique().to_list())
    return (
        pl.when(named & (pl.col("road").is_not_null() | pl.col("bearing").is_null()))
        .then(way == own)
        .when(pl.col("bearing").is_not_null())
        .then(by_bearing)
        .when(site_word | (turn(compass, own_compass) == 180))
        .then(False)
        .when(compass.is_not_null())
        .then(turn(compass, pl.col("heading")) <= _COMPASS_SLACK)
        .otherwise(True)
    )


def _nearest(candidates: pl.DataFrame) -> pl.DataFrame:
    # At a boundary two sections are equally near, and the one that starts there wins.
    ranked = candidates.sort("row", pl.col("off_m").round(2), "share")
    best = ranked.unique(["row", "road_key", "direction_key"], keep="first", maintain_order=True)
    off_m, rival_m = pl.col("off_m"), pl.col("off_m").shift(-1).over("row")
    guided = pl.col("bearing").is_not_null() | compass_bearing(pl.col("way")).is_not_null()
    clear = (rival_m - off_m >= _CLEARLY_NEARER_M) & (rival_m >= 2 * off_m)
    along_km = pl.col("start") + pl.col("share") * (pl.col("end") - pl.col("start"))
    return best.filter(pl.col("row").is_first_distinct(), guided | clear.fill_null(True)).select(
        "row", "section_key", placed_km=along_km.round(3)
    )


def with_coordinates(network: Network, rows: pl.DataFrame) -> pl.DataFrame:
    """Fill empty `lat` and `lon` from `section_key` and `km`, where the section has a line."""
    placed = rows["section_key"].is_not_null().to_numpy()
    keys, km = (rows.filter(placed)[name].to_numpy() for name in ("section_key", "km"))
    share = (km - network.start_km[keys]) / (network.end_km - network.start_km)[keys]
    points = shapely.line_interpolate_point(network.lines[keys], share.clip(0, 1), normalized=True)
    found = np.full((2, rows.height), np.nan)
    found[:, placed] = shapely.get_y(points), shapely.get_x(points)
    lat, lon = (pl.Series(values.round(6), nan_to_null=True) for values in found)
    return rows.with_columns(pl.col("lat").fill_null(lat), pl.col("lon").fill_null(lon))
