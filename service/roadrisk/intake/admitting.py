"""The checks that need the site: known detectors and sections, lanes, and the clock."""

from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import polars as pl

from roadrisk.batch import WHOLE_FILE, Batch, Problem
from roadrisk.feeds.check import CLOCKS_DIFFER_S, LANE_LIMIT_VPH, MOST_LANES
from roadrisk.feeds.sifting import Fault, refusing, warning
from roadrisk.kinds import Kind
from roadrisk.network.network import WHOLE_CARRIAGEWAY, Network
from roadrisk.network.placing import place
from roadrisk.network.placing_points import UNDECIDED
from roadrisk.times import HOUR_S

KEYS = {
    Kind.SECTIONS: ["section_id"],
    Kind.DETECTORS: ["detector_id"],
    Kind.READINGS: ["detector_id", "time"],
    Kind.INCIDENTS: ["incident_id"],
    Kind.CLOSURES: ["closure_id"],
    Kind.WEATHER: ["time", "place"],
}


def not_in_the_future(batch: Batch, now: int) -> Batch:
    """Closures are planned ahead; anything else dated ahead comes from a wrong clock or zone."""
    if batch.kind not in (Kind.READINGS, Kind.INCIDENTS, Kind.WEATHER):
        return batch
    ahead = pl.col("time") > datetime.fromtimestamp(now + CLOCKS_DIFFER_S, UTC)
    return refusing(batch, [Fault("time", ahead, "is in the future; check the clock and zone")])


def known_readings(batch: Batch, network: Network, skip_unknown: bool) -> Batch:
    """Readings with their `detector_key`, less those that their lanes could not carry."""
    section_lanes = np.nan_to_num(network.lanes, nan=MOST_LANES)[network.detector_section]
    detectors = network.detectors.select(
        "detector_id",
        detector_key="key",
        lanes=np.where(network.detector_lane == WHOLE_CARRIAGEWAY, section_lanes, 1.0),
    )
    rows = batch.rows.join(detectors, on="detector_id", how="left", maintain_order="left")
    if skip_unknown:
        rows = rows.drop_nulls("detector_key")
    # Over a few seconds, a platoon can pass at more than any sustained rate.
    most = pl.col("lanes") * LANE_LIMIT_VPH * pl.col("interval_s").clip(10) / HOUR_S
    faults = [
        Fault(
            "detector_id", pl.col("detector_key").is_null(), "is unknown; import detectors first"
        ),
        Fault(
            "count",
            pl.col("count") > most,
            f"is impossible: over {LANE_LIMIT_VPH:,} vehicles an hour in a lane; check interval_s",
        ),
    ]
    return refusing(replace(batch, rows=rows), faults)


def strangers_note(batch: Batch, network: Network) -> Problem:
    """What to say of a file of which every row was passed over as outside the site."""
    if batch.kind is Kind.DETECTORS:
        return Problem(WHOLE_FILE, "none of its detectors lies on the site's sections")
    theirs, ours = (rows["detector_id"].first() for rows in (batch.rows, network.detectors))
    return Problem(
        WHOLE_FILE,
        f"none of its detectors is the site's: it has ids like {theirs!r}, the site like {ours!r}",
    )


def placed_detectors(batch: Batch, network: Network, within_m: float, skip_unknown: bool) -> Batch:
    rows = batch.rows.with_columns(place(network, batch.rows, within_m))
    advice = "" if len(network) else "; import sections first"
    lost = rows.filter(pl.col("section_key").is_null()).select("line", "unplaced_reason")
    if skip_unknown:
        lost = lost.filter(pl.col("unplaced_reason").is_in(UNDECIDED))
    refused = [Problem(line, why + advice) for line, why in lost.rows()]
    return replace(batch, rows=rows.drop_nulls("section_key"), refused=batch.refused + refused)


def placed_weather(batch: Batch, network: Network) -> Batch:
    """Weather with its `place`: a section, a point or everywhere."""
    point = pl.format("{} {}", pl.col("lat").round(5), pl.col("lon").round(5))
    where = pl.coalesce("section " + pl.col("section_id"), point, pl.lit("everywhere"))
    stranger = ~pl.col("section_id").is_in(network.section_ids)
    batch = replace(batch, rows=batch.rows.with_columns(place=where))
    return refusing(batch, [Fault("section_id", stranger, "is unknown; import sections first")])


def last_of_each(batch: Batch) -> Batch:
    """The last row of each key, with a warning for an earlier one that says something else."""
    key = KEYS[batch.kind]
    is_last = pl.struct(key).is_last_distinct()
    last = batch.rows.filter(is_last)
    if last.height == batch.rows.height:
        return batch
    said = [name for name in last.columns if name != "line"]
    overruled = batch.rows.join(last, on=said, how="anti", nulls_equal=True)
    cause = "is given again further down with other values, which are used"
    fault = Fault(key[0], pl.col("line").is_not_null(), cause)
    return replace(warning(replace(batch, rows=overruled), [fault]), rows=last)


def overlaps(network: Network, rows: pl.DataFrame) -> list[Problem]:
    """Warnings for those of the sections in `rows` that share road with the next one."""
    low, high = (f(network.start_km, network.end_km) for f in (np.minimum, np.maximum))
    order = np.lexsort((low, network.carriageway))
    this, following = order[:-1], order[1:]
    same = network.carriageway[this] == network.carriageway[following]
    shared = same & (low[following] < high[this] - 0.01)
    lines = dict(rows.select("section_id", "line").iter_rows())
    pairs = [[network.section_ids[key] for key in pair] for pair in np.c_[this, following][shared]]
    return [
        Problem(
            line, f"sections '{one}' and '{other}' overlap; the shorter takes what lies in both"
        )
        for one, other in pairs
        if (line := lines.get(other) or lines.get(one))
    ]
