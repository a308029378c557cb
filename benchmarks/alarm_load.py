"""Alarm load on days that the model and its threshold have not seen, with the default settings.

    python -m benchmarks.alarm_load orange-county|simulated [--live-days N]

The whole span is rehearsed from its 5-minute history. Its first N days also go through the
service's own cycle, every 30 s, as in a replay; nobody answers the alarms.
"""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.real_sites import ORANGE_FIT_UNTIL, ORANGE_TEST_TO, orange_files, real_site
from roadrisk.alarms.load.measuring import Load, recorded_load, rehearsed_load
from roadrisk.alarms.rehearsal import incidents_caught, rehearse
from roadrisk.batch import Batch
from roadrisk.clock import FixedClock
from roadrisk.conditions.settle import settle
from roadrisk.demo import incidents, readings, roads, roadworks, weather
from roadrisk.demo.world import World
from roadrisk.intake.load import load
from roadrisk.kinds import Kind
from roadrisk.live.cycle import Cycle
from roadrisk.refit.fitting import fit_site
from roadrisk.settings.root import Settings
from roadrisk.site import Site
from roadrisk.times import CYCLE_S, DAY_S, PERIOD_S, parse_range, parse_time


@contextmanager
def orange_county(_live_days: int) -> Iterator[tuple[Site, int, int]]:
    with real_site("America/Los_Angeles", orange_files()) as site:
        yield site, *parse_range(ORANGE_FIT_UNTIL, ORANGE_TEST_TO, site.zone)


@contextmanager
def simulated(live_days: int, days: int = 30) -> Iterator[tuple[Site, int, int]]:
    """Four weeks to fit on, then these days; the live ones have 30-second readings."""
    world = World(seed=1)
    start = parse_time("2024-06-03", world.zone)
    first, end = start - 28 * DAY_S, start + days * DAY_S
    with TemporaryDirectory() as name, Site(Settings(), Path(name), FixedClock(end)) as site:

        def store(kind, rows):
            load(site, [Batch(kind, rows, "the simulation")])

        store(Kind.SECTIONS, roads.sections(world))
        store(Kind.DETECTORS, roads.detectors())
        store(Kind.INCIDENTS, incidents.incidents(world, first, end))
        store(Kind.WEATHER, weather.weather(world, first, end))
        store(Kind.CLOSURES, roadworks.closures(world, first, end))
        for day in range(first, end, DAY_S):
            interval_s = CYCLE_S if 0 <= day - start < live_days * DAY_S else PERIOD_S
            store(Kind.READINGS, readings.readings(world, day, day + DAY_S, interval_s))
        settle(site)
        yield site, start, end


def run_cycles(site: Site, start: int, end: int) -> None:
    site.clock = clock = FixedClock(start)
    cycle = Cycle(site)
    for time in range(start, end, CYCLE_S):
        clock.time = time
        cycle.run(time)


def show(title: str, load: Load) -> None:
    print(
        f"{title}: {load.alarms} alarms in {load.hours:.0f} h, {load.per_hour:.2f} an hour "
        f"(budget {load.allowed_per_hour:.2f}); most in an hour {load.busiest_hour}, "
        f"in 10 minutes {load.busiest_10_minutes}; floods {len(load.floods)}, "
        f"chattering {load.chattering}, repeats {load.repeats}, standing {load.standing}; "
        f"median {load.median_minutes:.0f} minutes\n  by day: {[day.alarms for day in load.days]}",
        flush=True,
    )


def main() -> None:
    sites = {"orange-county": orange_county, "simulated": simulated}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("site", choices=sites)
    parser.add_argument("--live-days", type=int, default=0)
    options = parser.parse_args()
    with sites[options.site](options.live_days) as (site, start, end):
        model, budget = fit_site(site, start)
        print(budget.sentence())
        playback = rehearse(site, model, start, end)
        show("Rehearsed", rehearsed_load(site, playback, start, end))
        caught = incidents_caught(site, playback, start, end)
        print(
            f"  caught {caught.sum()} of {len(caught)} incidents, "
            f"with {playback.share_in_alarm:.1%} of the road's time under an alarm"
        )
        if options.live_days:
            stop = min(end, start + options.live_days * DAY_S)
            same_days = rehearse(site, model, start, stop)
            show("Rehearsed, the live days", rehearsed_load(site, same_days, start, stop))
            run_cycles(site, start, stop)
            show("Live", recorded_load(site, start, stop))


if __name__ == "__main__":
    main()
