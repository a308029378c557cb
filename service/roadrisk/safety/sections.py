"""A site's sections as rows to be studied: their incidents, exposure, roadway and traffic."""

from datetime import datetime
from enum import StrEnum

import numpy as np
import polars as pl

from roadrisk.errors import Conflict
from roadrisk.network.network import Network
from roadrisk.safety.history import YEAR_S, History
from roadrisk.safety.rows import Rows
from roadrisk.safety.traffic import average_traffic
from roadrisk.times import DAY_S, local
from roadrisk_models.arrays import Ints

# A roadway column with one of these names is called roadway_<name> here.
_OWN_NAMES = {
    *("span", "year", "month", "month_of_year", "period", "treated", "incidents"),
    *("length_km", "years", "km_years", "million_vehicle_km", "aadt", "speed_kmh", "truck_share"),
}


class Span(StrEnum):
    """How much of a section's history one row holds."""

    WHOLE = "whole"
    YEAR = "year"
    MONTH = "month"


def span_edges(history: History, span: Span) -> Ints:
    zone = history.site.zone
    years = range(local(history.start, zone).year, local(history.end, zone).year + 1)
    months = {Span.WHOLE: [], Span.YEAR: [1], Span.MONTH: list(range(1, 13))}[span]
    firsts = [int(datetime(y, m, 1, tzinfo=zone).timestamp()) for y in years for m in months]
    inner = [first for first in firsts if history.start < first < history.end]
    return np.array([history.start, *inner, history.end])


def section_rows(history: History, span: Span = Span.WHOLE, *, traffic: bool = True) -> Rows:
    """One row for each section and span that the log covers, in the order of the keys."""
    site, network = history.site, history.site.network()
    placed = history.events.drop_nulls("section_key")
    if placed.is_empty():
        raise Conflict(
            "No incident of that time lies on a section. Load sections with "
            "`roadrisk import sections FILE`, or give a table with --table."
        )
    edges = span_edges(history, span)
    incidents = np.zeros((len(network), len(edges) - 1), int)
    in_span = np.searchsorted(edges, placed["time"].to_numpy(), side="right") - 1
    np.add.at(incidents, (placed["section_key"].to_numpy(), in_span), 1)
    covered_s = np.array([history.covered_s(key, edges) for key in range(len(network))])
    frame = (
        _roadway(network)
        .join(_calendar(history, edges, span), how="cross", maintain_order="left_right")
        .with_columns(incidents=incidents.ravel(), years=covered_s.ravel() / YEAR_S)
        .with_columns(km_years=pl.col("years") * pl.col("length_km"))
    )
    if traffic:
        averages = average_traffic(site, edges)
        frame = frame.with_columns(pl.Series(n, values.T.ravel()) for n, values in averages.items())
        if "roadway_aadt" in frame and frame["roadway_aadt"].dtype.is_numeric():
            given = pl.when(pl.col("roadway_aadt") > 0).then("roadway_aadt")
            frame = frame.with_columns(pl.col("aadt").fill_nan(given))
        vehicle_km = pl.col("aadt") * pl.col("km_years") * YEAR_S / DAY_S
        frame = frame.with_columns(million_vehicle_km=vehicle_km / 1e6)
    frame = frame.filter(pl.col("km_years") > 0).drop("span").fill_nan(None)
    notes = history.notes
    if lost := history.events.height - placed.height:
        notes += (f"Left out {lost:,} of {history.events.height:,} incidents: on no section.",)
    when = [] if span is Span.WHOLE else [pl.col(str(span))]
    places = frame.select(pl.concat_str(pl.lit("section"), "section_id", *when, separator=" "))
    origin = f"Sections in {history.words}"
    return Rows(frame, origin, places.to_series(), notes, site.settings.site.simulated)


def _roadway(network: Network) -> pl.DataFrame:
    own = network.sections.select("section_id", "road", "direction").with_columns(
        length_km=network.length_km.round(9), lanes=network.lanes
    )
    further = (pl.Series(name, cells, strict=False) for name, cells in network.roadway.items())
    return own.with_columns(
        column.alias(f"roadway_{column.name}") if column.name in _OWN_NAMES else column
        for column in further
    )


def _calendar(history: History, edges: Ints, span: Span) -> pl.DataFrame:
    starts = [local(edge, history.site.zone) for edge in edges[:-1]]
    columns: dict[str, object] = {"span": range(len(starts))}
    if span is not Span.WHOLE:
        columns["year"] = [start.year for start in starts]
    if span is Span.MONTH:
        columns["month"] = [f"{start:%Y-%m}" for start in starts]
        columns["month_of_year"] = [start.month for start in starts]
    return pl.DataFrame(columns)
