"""Roads and directions under the many spellings that logs give them."""

import polars as pl

COMPASS = {"n": 0, "ne": 45, "e": 90, "se": 135, "s": 180, "sw": 225, "w": 270, "nw": 315}
"""Degrees clockwise from north, by the keys that `direction_key` gives."""

HEADINGS = {"positive": 1, "increasing": 1, "negative": -1, "decreasing": -1}
"""Directions that say only whether traffic runs toward higher kilometres."""

_POINTS = {"north": "n", "east": "e", "south": "s", "west": "w"}


def road_key(road: pl.Expr) -> pl.Expr:
    """The same for `I-5`, `I 5`, `i5` and `I05`."""
    plain = road.str.to_lowercase().str.replace_all(r"[\W_]+", "")
    return plain.str.replace(r"^(\D*)0+(\d)", "${1}${2}")


def road_number(road: pl.Expr) -> pl.Expr:
    """The 5 of `I-5`; null for a road without a number."""
    return road.str.extract(r"0*(\d+)")


def direction_key(direction: pl.Expr) -> pl.Expr:
    """The same for `N`, `NB`, `North` and `northbound`; other words only lose their case."""
    text = direction.str.to_lowercase()
    letters = text.str.replace_all(r"[\s_/.-]+", "").str.replace(r"(bound|wards?|b)$", "")
    point = letters.str.replace_many(_POINTS)
    return pl.when(point.is_in(list(COMPASS))).then(point).otherwise(text)


def compass_bearing(key: pl.Expr) -> pl.Expr:
    return key.replace_strict(COMPASS, default=None, return_dtype=pl.Float64)
