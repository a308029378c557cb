"""Each section's average traffic, from its detectors."""

import numpy as np

from roadrisk.conditions.history import scenes, traffic_span
from roadrisk.site import Site
from roadrisk.times import PERIOD_S
from roadrisk_models.arrays import Floats, Ints

_BY_VOLUME = ("speed_kmh", "truck_share")
_WEEKDAY_WEEKEND = np.array([5.0, 2.0])[:, None, None]


def average_traffic(site: Site, edges: Ints) -> dict[str, Floats]:
    """`aadt`, `speed_kmh` and `truck_share` between each two edges, as [spans, sections].

    A span without enough readings takes the section's average over all the spans; if none of
    them has any, the average over all readings that the site holds.
    """
    held = traffic_span(site)
    averages = _averages(site, np.clip(edges, *held) if held else 0 * edges)
    if held and np.isnan(averages["aadt"]).all():
        ever = _averages(site, np.array(held))
        return {name: values.repeat(len(edges) - 1, axis=0) for name, values in ever.items()}
    return averages


def _averages(site: Site, edges: Ints) -> dict[str, Floats]:
    spans, sections = len(edges) - 1, len(site.network())
    # A sum and its weight, for each span.
    volumes = np.zeros((2, spans, 2, 24, sections))
    others = {name: np.zeros((2, spans, sections)) for name in _BY_VOLUME}
    # A scene's traffic is that of the period which ends at its time.
    for scene in scenes(site, int(edges[0]) + PERIOD_S, int(edges[-1]) + 1):
        span = np.searchsorted(edges, scene.times - PERIOD_S, side="right") - 1
        hour = ((scene.value("hour_of_week")[:, 0] - PERIOD_S / 7200) % 168).astype(int)
        cell = (span, (hour >= 5 * 24).astype(int), hour % 24)
        volume = np.nan_to_num(scene.value("volume_vph"))
        np.add.at(volumes[0], cell, volume)
        np.add.at(volumes[1], cell, scene.live.astype(float))
        for name, sums in others.items():
            values = scene.value(name)
            np.add.at(sums[0], span, volume * np.nan_to_num(values))
            np.add.at(sums[1], span, volume * ~np.isnan(values))
    averages = {}
    with np.errstate(invalid="ignore"):
        for name, totals in {"aadt": volumes, **others}.items():
            mean = _daily_volume if name == "aadt" else np.divide
            own, overall = mean(*totals), mean(*totals.sum(axis=1, keepdims=True))
            averages[name] = np.where(np.isnan(own), overall, own)
    return averages


def _daily_volume(total: Floats, readings: Floats) -> Floats:
    """Hour by hour, so that a detector which fails at night does not inflate the day."""
    weight = _WEEKDAY_WEEKEND * (readings > 0)
    hourly = (weight * total / np.maximum(readings, 1)).sum(axis=1) / weight.sum(axis=1)
    daily = hourly.sum(axis=1)
    return np.where(daily > 0, daily, np.nan)
