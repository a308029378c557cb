"""Fit everything that a long-term forecast needs, from the log before a given time."""

from dataclasses import dataclass

import numpy as np

from roadrisk.forecasts.choices import Size
from roadrisk.forecasts.fit.outside import Outside
from roadrisk.forecasts.fit.sizes import Measuring, SizeFit, fit_size_laws
from roadrisk.forecasts.history import Gap, History, gap_notes, whole_history, years_before
from roadrisk.forecasts.parts import Parts
from roadrisk.forecasts.timeline import Timeline
from roadrisk.log.coverage import coverage
from roadrisk.site import Site
from roadrisk.times import DAY_S
from roadrisk_models.arrays import Floats
from roadrisk_models.long_term import Breakdown, Outlook, Stretch, fit_breakdown, fit_rhythm

FEW_INCIDENTS = 30


@dataclass(frozen=True)
class ForecastFit:
    """Rates are of logged incidents; the reporting rate is applied to what is shown."""

    start: int
    until: int
    incidents: int
    parts: Parts
    gaps: tuple[Gap, ...]
    outside: Outside
    outlook: Outlook
    breakdown: Breakdown
    measuring: Measuring
    sizes: dict[Size, SizeFit]
    notes: tuple[str, ...]
    size_notes: tuple[str, ...]

    def stretch(self, timeline: Timeline, hours: Floats | None = None) -> Stretch:
        hours = timeline.hours if hours is None else hours
        outside = self.outside.on(timeline.days)
        return Stretch(timeline.days, outside, timeline.rows, timeline.quarters, hours)

    def history(self, site: Site, start: int, end: int) -> History:
        """The log as it is now over any range, in this fit's places and types."""
        return History.read(site, start, end, coverage(site), self.parts).without(self.gaps)


def fit_forecasts(site: Site, until: int) -> ForecastFit:
    settings = site.settings.forecasts
    history, gaps = whole_history(site, years_before(site, coverage(site, until).end), until)
    line, events = history.timeline, history.counted()

    log, rounded_to_s = history.daily_log()
    outside = Outside.of(site, line.days)
    kept, optional = outside.kept(line.days), outside.optional(line.days)
    rhythm = fit_rhythm(
        log,
        kept,
        optional=optional,
        alpha=settings.term_alpha,
        long_periods_days=settings.long_periods_days,
    )
    breakdown = fit_breakdown(
        history.parts.layout(site.network()),
        history.watched,
        days=events["row"].to_numpy(),
        week_quarters=line.week_quarters[events["piece"].to_numpy()],
        places=events["place"].to_numpy(),
        types=events["kind"].to_numpy(),
        type_count=len(history.parts.types),
    )
    measuring = Measuring.of(site, events)
    sizes, size_notes = fit_size_laws(events, measuring, history.parts.types, until)

    notes = [*rhythm.left_out, *gap_notes(gaps)]
    if events.height < FEW_INCIDENTS:
        notes.append(f"With so few incidents ({events.height}), every figure is rough.")
    if (dated := np.mean(rounded_to_s == DAY_S)) > 0.1:
        notes.append(
            f"{dated:.0%} of incidents have a date but no time; they are spread over their day."
        )
    return ForecastFit(
        start=int(line.edges[0]),
        until=int(line.edges[-1]),
        incidents=events.height,
        parts=history.parts,
        gaps=tuple(gaps),
        outside=outside,
        outlook=Outlook.of(rhythm, log, kept | optional, settings.carry_trend),
        breakdown=breakdown,
        measuring=measuring,
        sizes=sizes,
        notes=tuple(notes),
        size_notes=tuple(size_notes),
    )
