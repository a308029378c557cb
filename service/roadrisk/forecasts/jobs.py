"""Keep the stored fits fresh, and raise notices of what stands out against them."""

from contextlib import suppress

from roadrisk.errors import Conflict
from roadrisk.forecasts.fit.stored import Purpose, refresh_fit, stored_fit, watch_start
from roadrisk.forecasts.parts import Selection
from roadrisk.forecasts.timeline import day_start
from roadrisk.forecasts.watching.monitoring import monitor
from roadrisk.forecasts.watching.unusual_days import day_words, is_running, judge_days
from roadrisk.site import Site
from roadrisk.store.notices import Cause, set_notice


def refresh_forecasts(site: Site) -> None:
    """Fit again when a day has passed or the log or the settings have changed. Heavy then only."""
    for purpose in Purpose:
        # An empty log is no failure.
        with suppress(Conflict):
            refresh_fit(site, purpose)


def watch_forecasts(site: Site) -> None:
    """Open or close the notices of a lasting departure and of an unusual day."""
    departure = today = None
    if site.settings.forecasts.notices and is_running(site):
        with suppress(Conflict):
            baseline = stored_fit(site, Purpose.BASELINE)
            departure = monitor(site, baseline, Selection(), watch_start(site)).departure
        with suppress(Conflict):
            start = day_start(site.now(), site.zone)
            days = judge_days(site, stored_fit(site), start, start + 1, Selection())
            for day in days.unusual.table.iter_rows(named=True):
                today = f"Today is unusual so far: {day_words(day, days.size)}."
    set_notice(site.db, Cause.FORECAST_DEPARTURE, "incidents", departure, site.now())
    set_notice(site.db, Cause.UNUSUAL_DAY, "today", today, site.now())
