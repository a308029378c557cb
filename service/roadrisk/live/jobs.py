"""The work around the cycle, and how often each job looks whether it is due.

What is due is kept in the database, never in a timer, so a restart cannot skip a month's refit.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from roadrisk.alarms.jobs import deliver_webhooks, trim_webhook_log, watch_service
from roadrisk.conditions.expiry import expire_readings
from roadrisk.conditions.settle import settle
from roadrisk.forecasts.jobs import refresh_forecasts, watch_forecasts
from roadrisk.live.vitals import note_lateness
from roadrisk.safety.jobs import refresh_black_spots
from roadrisk.settings.root import Settings
from roadrisk.site import Site
from roadrisk.sources.jobs import watch_inputs
from roadrisk.sources.polling import poll
from roadrisk.supervision.jobs import refit_when_due, score_active_model, score_days
from roadrisk.times import PERIOD_S


@dataclass(frozen=True)
class Job:
    name: str
    every_s: float
    run: Callable[[Site], object]


def light_jobs(settings: Settings) -> list[Job]:
    """Those that mostly wait, and so run in threads beside the cycle."""
    jobs = [
        Job("lateness", 10, note_lateness),
        Job("dead detectors", 60, watch_inputs),
        Job("service alarms", 10, watch_service),
        *(Job(f"source {s.name}", s.tick_s, partial(poll, source=s)) for s in settings.sources),
    ]
    if settings.webhooks:
        jobs.append(Job("webhooks", 1, deliver_webhooks))
    return jobs


def heavy_jobs() -> list[Job]:
    """Those that compute, and so run in a process of their own."""
    return [
        Job("refit", 10, refit_when_due),
        Job("model's skill", 60, score_active_model),
        Job("daily scores", 600, score_days),
        Job("old readings", 60, _settle_backlog),
        Job("expiry", 600, expire_readings),
        Job("webhook log", 3600, trim_webhook_log),
        *planning_jobs(),
    ]


def planning_jobs() -> list[Job]:
    return [
        Job("forecasts", 60, refresh_forecasts),
        Job("departures from the forecast", 300, watch_forecasts),
        Job("black spots", 60, refresh_black_spots),
    ]


def _settle_backlog(site: Site) -> None:
    """The cycle settles only a little at a time; the last periods are left to it."""
    settle(site, site.now() - 2 * PERIOD_S)
