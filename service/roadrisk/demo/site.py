"""Fill a site with the simulated world's past, and then keep it fed."""

from collections.abc import Callable
from dataclasses import dataclass

import polars as pl

from roadrisk.batch import Batch
from roadrisk.demo import incidents, readings, roads, roadworks, weather
from roadrisk.demo.world import World
from roadrisk.intake.load import load
from roadrisk.kinds import Kind
from roadrisk.live.cycle import Cycle, backfill
from roadrisk.refit.fitting import fit_site
from roadrisk.settings.root import Settings
from roadrisk.site import Site
from roadrisk.times import CYCLE_S, DAY_S, HOUR_S, PERIOD_S, ceil_to, floor_to


@dataclass(frozen=True)
class Past:
    """How far back each kind of history reaches."""

    log_s: int = 730 * DAY_S
    traffic_s: int = 16 * DAY_S
    unseen_s: int = 2 * DAY_S
    """These last days have kept predictions, so the model is fitted without them."""
    every_30_s: int = HOUR_S
    alarms_s: int = 2 * HOUR_S
    """Whole cycles are run over this last stretch, so that the demo opens with its alarms."""


def demo_settings(world: World, past: Past) -> Settings:
    return Settings.model_validate(
        {
            "site": {"name": "Wrenfield", "timezone": world.zone.key, "simulated": True},
            # The years before the traffic are for forecasts; fitting on them too is slow.
            "models": {"history_days": (past.traffic_s - past.unseen_s) // DAY_S, "check_days": 5},
        }
    )


class Feed:
    """Called with a cycle's time, it stores what the world has reported since the last call."""

    def __init__(self, site: Site, world: World, since: int) -> None:
        self._site, self._world, self._since = site, world, since

    def __call__(self, time: int) -> None:
        # After a laptop's long sleep, the gap is left as a gap.
        since = max(self._since, time - HOUR_S)
        if time > since:
            _load(self._site, _reported(self._world, since, time, CYCLE_S))
        self._since = time


def build_site(site: Site, world: World, past: Past, tell: Callable[[str], None]) -> Feed:
    """Leaves the site fitted, with its predictions and alarms up to date."""
    now = floor_to(site.now(), CYCLE_S)

    def ago(seconds: int) -> int:
        return floor_to(now - seconds, PERIOD_S)

    log_days, traffic_days = past.log_s // DAY_S, past.traffic_s // DAY_S
    tell(f"Simulating {log_days} days of incidents and {traffic_days} of traffic")
    old_log = incidents.incidents(world, ago(past.log_s), ago(past.traffic_s))
    _load(site, {Kind.SECTIONS: roads.sections(world), Kind.DETECTORS: roads.detectors()})
    _load(site, {Kind.INCIDENTS: old_log})
    _load(site, _reported(world, ago(past.traffic_s), ago(past.every_30_s), PERIOD_S))
    _load(site, _reported(world, ago(past.every_30_s), now, CYCLE_S))

    tell("Fitting the models")
    fit_site(site, ago(past.unseen_s))
    backfill(site, ago(past.unseen_s), ago(past.alarms_s))
    cycle = Cycle(site)
    for time in range(ago(past.alarms_s), now, PERIOD_S):
        cycle.run(time)
    # Building took a while, and a service whose last cycle is old raises an alarm on itself.
    feed, latest = Feed(site, world, now), floor_to(site.now(), CYCLE_S)
    feed(latest)
    for time in [*range(ceil_to(now, PERIOD_S), latest, PERIOD_S), latest]:
        cycle.run(time)
    return feed


def _reported(world: World, start: int, end: int, interval_s: int) -> dict[Kind, pl.DataFrame]:
    return {
        Kind.READINGS: readings.readings(world, start, end, interval_s),
        Kind.INCIDENTS: incidents.log_entries(world, start, end),
        Kind.WEATHER: weather.weather(world, start, end),
        Kind.CLOSURES: roadworks.closures(world, start, end),
    }


def _load(site: Site, frames: dict[Kind, pl.DataFrame]) -> None:
    batches = [Batch(kind, rows, "the simulation") for kind, rows in frames.items() if len(rows)]
    load(site, batches, strict=True)
