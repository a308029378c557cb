"""Finding the section on which something lies, or saying why there is none."""

import numpy as np
import polars as pl

from roadrisk.network.naming import HEADINGS, direction_key, road_key, road_number
from roadrisk.network.network import Network
from roadrisk.network.placing_points import PLACED, place_points

WITHIN_M = 150.0

_GIVEN = {
    **dict.fromkeys(("section_id", "road", "direction"), pl.String),
    **dict.fromkeys(("km", "end_km", "lat", "lon", "bearing"), pl.Float64),
}
# Miles turned into kilometres seldom land exactly on a boundary.
_SLACK_KM = 1e-6


def place(network: Network, rows: pl.DataFrame, within_m: float = WITHIN_M) -> pl.DataFrame:
    """`section_key`, `placed_km` and `unplaced_reason` for each row, in the rows' order.

    A `section_id` counts first; then `road`, `direction` and `km`; then `lat` and `lon`, with
    `direction` or `bearing` to choose the carriageway. Any of these columns may be absent.
    """
    given = rows.with_columns(
        (pl.col(name) if name in rows.columns else pl.lit(None)).cast(dtype).alias(name)
        for name, dtype in _GIVEN.items()
    )
    given = (
        given.head(rows.height)
        .select(*_GIVEN)
        .with_row_index("row")
        .with_columns(
            road_key=road_key(pl.col("road")), direction_key=direction_key(pl.col("direction"))
        )
    )
    sections = _sections(network)
    by_km = _by_km(sections, given.drop_nulls(["road", "km"]))
    located = given.drop_nulls(["lat", "lon"])
    located = located.join(by_km.drop_nulls("section_key"), on="row", how="anti")
    by_point = place_points(network, sections, located, within_m)
    found = pl.concat([by_km, by_point]).unique("row", keep="last")
    given = given.join(found, on="row", how="left", maintain_order="left")
    return _by_section_id(sections, given).cast(PLACED).drop("row")


def _sections(network: Network) -> pl.DataFrame:
    return network.sections.select(
        "section_id",
        section_key="key",
        road_key=road_key(pl.col("road")),
        direction_key=direction_key(pl.col("direction")),
        start="start_km",
        end="end_km",
    )


def _by_section_id(sections: pl.DataFrame, given: pl.DataFrame) -> pl.DataFrame:
    """A named section overrules the rest, which may still tell where on it the place is."""
    named = sections.select("section_id", "start", "end", named_key="section_key")
    # A data frame writes 1201 as 1201.0 once its column has an empty cell.
    written = pl.col("section_id")
    known = written.is_in(sections["section_id"].to_list())
    given = given.with_columns(
        pl.when(known).then(written).otherwise(written.str.strip_suffix(".0"))
    )
    given = given.join(named, on="section_id", how="left", maintain_order="left")
    key, km, start, end = pl.col("named_key"), pl.col("km"), pl.col("start"), pl.col("end")
    on_it = km.is_between(pl.min_horizontal(start, end), pl.max_horizontal(start, end))
    reason = pl.coalesce(
        pl.format("there is no section '{}'", "section_id"),
        "unplaced_reason",
        pl.when(pl.col("road").is_not_null()).then(pl.lit("it has a road but no km")),
        pl.when(km.is_not_null()).then(pl.lit("it has a km but no road")),
        pl.lit("no place is given"),
    )
    return given.select(
        "row",
        section_key=pl.coalesce(key, "section_key"),
        placed_km=pl.when(key.is_null() | (key == pl.col("section_key")))
        .then("placed_km")
        .when(on_it)
        .then(km)
        .otherwise((start + end) / 2),
        unplaced_reason=pl.when(key.is_null() & pl.col("section_key").is_null()).then(reason),
    )


def _by_km(sections: pl.DataFrame, given: pl.DataFrame) -> pl.DataFrame:
    carriageways = sections.partition_by("road_key", "direction_key", as_dict=True)
    directions: dict[object, list[object]] = {}
    for road, direction in carriageways:
        directions.setdefault(road, []).append(direction)
    found = [pl.DataFrame(schema=PLACED)]
    given = given.with_columns(_in_full(pl.col("road_key"), sections))
    known = pl.col("road_key").is_in(list(directions))
    strangers = pl.format("the site has no road '{}'", "road")
    found.append(_unplaced(given.filter(~known), strangers))
    for (road, direction), rows in given.filter(known).group_by("road_key", "direction_key"):
        if (road, direction) in carriageways:
            found.append(_along(carriageways[road, direction], rows))
        elif (heading := _heading(sections, road, direction)).height:
            found.append(_along(heading, rows))
        elif direction is None and len(directions[road]) == 1:
            found.append(_along(carriageways[road, directions[road][0]], rows))
        elif direction is None:
            found.append(_unplaced(rows, pl.lit("no direction tells which carriageway it is on")))
        else:
            reason = pl.format("the site has no direction '{}' on {}", "direction", "road")
            found.append(_unplaced(rows, reason))
    return pl.concat(found)


def _in_full(road: pl.Expr, sections: pl.DataFrame) -> pl.Expr:
    """A bare number, as PeMS gives, stands for the site's one road of that number."""
    roads = sections.select("road_key", number=road_number(pl.col("road_key"))).unique()
    sole = roads.drop_nulls().filter(pl.col("number").is_unique())
    return road.replace(sole["number"], sole["road_key"])


def _heading(sections: pl.DataFrame, road: object, direction: object) -> pl.DataFrame:
    """The road's sections that run up or down its kilometres, if that is what `direction` says."""
    runs = (pl.col("end") - pl.col("start")).sign()
    return sections.filter(pl.col("road_key") == road, runs == HEADINGS.get(str(direction), 0))


def _unplaced(rows: pl.DataFrame, reason: pl.Expr) -> pl.DataFrame:
    rows = rows.with_columns(section_key=None, placed_km=None, unplaced_reason=reason)
    return rows.select(*PLACED).cast(PLACED)


def _along(sections: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
    """Places on one carriageway. A boundary belongs to the section that traffic enters there."""
    km = rows["km"].to_numpy()
    keys, placed_km = np.full(len(km), -1), km.copy()
    low, high = (f(km, rows["end_km"].to_numpy()) for f in (np.fmin, np.fmax))
    # Where kilometres start again or sections overlap, the shorter section is the closer word.
    spans = sections.sort((pl.col("end") - pl.col("start")).abs(), descending=True)
    order = np.argsort(km)
    for at_its_end in (True, False):
        for key, start, end in spans.select("section_key", "start", "end").iter_rows():
            back = -_SLACK_KM if end > start else _SLACK_KM
            edges = (end - back, end + back) if at_its_end else (start + back, end + back)
            first, last = np.searchsorted(km, sorted(edges), sorter=order)
            keys[order[first:last]] = key
    # A closure may start outside the site and reach into it.
    starts, ends = spans["start"].to_numpy(), spans["end"].to_numpy()
    lows, highs = np.minimum(starts, ends), np.maximum(starts, ends)
    for row in np.flatnonzero((keys < 0) & (low < high)):
        reached = np.flatnonzero((highs > low[row]) & (lows < high[row]))
        if len(reached):
            entered_km = np.clip(km[row], lows[reached], highs[reached])
            nearest = np.abs(entered_km - km[row]).argmin()
            keys[row] = spans["section_key"][int(reached[nearest])]
            placed_km[row] = entered_km[nearest]
    hit = pl.col("section_key") >= 0
    reason = pl.format("no section of {} reaches km {}", "road", pl.col("km").round(3))
    return rows.with_columns(section_key=keys, placed_km=placed_km).select(
        "row",
        pl.when(hit).then("section_key"),
        pl.when(hit).then("placed_km"),
        unplaced_reason=pl.when(~hit).then(reason),
    )
