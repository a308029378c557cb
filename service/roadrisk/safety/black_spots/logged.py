"""Sites from a site's own log: its sections, or clusters of its accidents' coordinates."""

import numpy as np
import polars as pl

from roadrisk.errors import Conflict
from roadrisk.safety.black_spots.clusters import cluster, cluster_name
from roadrisk.safety.black_spots.places import FIGURES, Places
from roadrisk.safety.history import YEAR_S, History
from roadrisk.safety.sections import section_rows
from roadrisk.settings.safety import Per, SafetySettings, SiteKind
from roadrisk_models.arrays import Floats, Ints
from roadrisk_models.black_spots import AccidentRecord

_EXPOSURE = {
    Per.YEAR: ("years", "per year"),
    Per.KM: ("km_years", "per km and year"),
    Per.VEHICLE_KM: ("million_vehicle_km", "per million vehicle-km"),
}


def logged_places(history: History, settings: SafetySettings) -> Places:
    events = history.events
    placed, located = events["section_key"].count(), events["lat"].count()
    # A motorway centre's feed may also carry a whole county's side roads; its sections still rule.
    by_section = placed > 0 and 10 * placed >= located
    if settings.sites is SiteKind.SECTIONS or (settings.sites is SiteKind.AUTO and by_section):
        if not placed:
            raise Conflict(
                "No accident lies on a section. Import sections, or use --sites clusters."
            )
        return _sections(history, settings.per)
    if not located:
        raise Conflict(
            "No accident has coordinates to be clustered by. Import the sections that they lie "
            "on and rank those, or give a table with --table."
        )
    return _clusters(history, settings.radius_m)


def _sections(history: History, per: Per) -> Places:
    network = history.site.network()
    column, words = _EXPOSURE[per]
    rows = section_rows(history, traffic=per is Per.VEHICLE_KM)
    unknown = np.isnan(rows.numbers(column))
    rows = rows.without(unknown, "aadt is unknown, which takes a day of readings")
    keys = np.array([network.keys[name] for name in rows.column("section_id")])
    events = history.events.filter(pl.col("section_key").is_in(keys.tolist()))
    lat, lon = network.middle
    labels = pl.DataFrame(
        {
            "site_id": rows.column("section_id"),
            "name": network.sections["name"].gather(keys),
            "group": np.array(network.carriageway_names)[keys],
            "lat": lat[keys],
            "lon": lon[keys],
        }
    ).fill_nan(None)
    record = _record(events, np.searchsorted(keys, events["section_key"]), rows.numbers(column))
    return Places(labels, record, f"Sections in {history.words}", words, rows.notes, rows.simulated)


def _clusters(history: History, radius_m: float) -> Places:
    events = history.events.drop_nulls(["lat", "lon"])
    lat, lon = events["lat"].to_numpy(), events["lon"].to_numpy()
    site, centre = cluster(lat, lon, radius_m)
    names = [cluster_name(lat[row], lon[row]) for row in centre]
    (covered_s,) = history.covered_s(None, np.array([history.start, history.end]))
    notes = history.notes
    if lost := history.events.height - events.height:
        notes += (f"Left out {lost:,} of {history.events.height:,} accidents: no coordinates.",)
    return Places(
        pl.DataFrame({"site_id": names, "lat": lat[centre], "lon": lon[centre]}),
        _record(events, site, np.full(len(centre), covered_s / YEAR_S)),
        f"Clusters of {radius_m:g} m radius in {history.words}",
        "per year",
        notes,
        history.site.settings.site.simulated,
    )


def _record(events: pl.DataFrame, site: Ints, exposure: Floats) -> AccidentRecord:
    casualties = events.select(pl.col(FIGURES).cast(pl.Float64)).to_numpy()
    return AccidentRecord.of_accidents(site, casualties, exposure)
