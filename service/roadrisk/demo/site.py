"""Fill a site with the simulated world's past, and then keep it fed."""

from collections.abc import Callable
from dataclasses import dataclass

import polars as pl

from roadrisk.batch import Batch
from roadrisk.conditions.settle import settle
from roadrisk.demo import incidents, readings, roads, roadworks, weather
from roadrisk.demo.world import World
from roadrisk.intake.load import load
from roadrisk.kinds import Kind
from roadrisk.live.cycle import Cycle, backfill
from roadrisk.refit.fitting import fit_site
from roadrisk.settings.root import Settings
from roadrisk.site import Site
from roadrisk.times import CYCLE_S, DAY_S, HOUR_S, PERIOD_S, floor_to


@dataclass(frozen=True)
class Past:
    """How far back each kind of history reaches."""

    log_s: int = 730 * DAY_S
    traffic_s: int = 21 * DAY_S
    unseen_s: int = 3 * DAY_S
    """These last days have kept predictions, so the model is fitted without them."""
    every_30_s: int = HOUR_S
    cycles_s: int = 5 * 60
    """Cycles are run over these last minutes, since an alarm needs the risk to hold a while."""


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
    live_from = floor_to(site.now() - past.cycles_s, CYCLE_S)
    fine_from = floor_to(live_from - past.every_30_s, PERIOD_S)
    traffic_from = floor_to(live_from - past.traffic_s, PERIOD_S)

    tell(f"Simulating {past.traffic_s // DAY_S} days of traffic and the incident log")
    _load(site, {Kind.SECTIONS: roads.sections(world), Kind.DETECTORS: roads.detectors()})
    _load(site, {Kind.INCIDENTS: incidents.incidents(world, live_from - past.log_s, traffic_from)})
    _load(site, _reported(world, traffic_from, fine_from, PERIOD_S))
    _load(site, _reported(world, fine_from, live_from, CYCLE_S))
    settle(site)

    tell("Fitting the models")
    fitted_until = floor_to(live_from - past.unseen_s, PERIOD_S)
    fit_site(site, fitted_until)
    backfill(site, fitted_until, live_from)

    feed, cycle = Feed(site, world, live_from), Cycle(site)
    time = live_from
    while time <= site.now() - CYCLE_S:
        feed(time)
        cycle.run(time)
        time += CYCLE_S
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
