"""The series for an intervention study, from the site's log."""

import re
from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from scipy.stats import chi2_contingency

from roadrisk.errors import BadInput
from roadrisk.forecasts.fit.outside import Outside
from roadrisk.forecasts.history import History, gap_notes, whole_history, years_before
from roadrisk.forecasts.interventions.study import SEASON_WAVES, Subject
from roadrisk.forecasts.parts import Chosen, Selection
from roadrisk.forecasts.timeline import as_date, day_of
from roadrisk.log.coverage import coverage
from roadrisk.site import Site
from roadrisk.times import HOUR_S
from roadrisk_models.arrays import Bools, Floats, Ints
from roadrisk_models.drift.hypotheses import YEAR_DAYS
from roadrisk_models.intervention import Counts, Series
from roadrisk_models.long_term.breakdown import TIME_CLASSES, time_classes
from roadrisk_models.long_term.rhythm import LEAST_CYCLES, weekdays

PERIOD_CHOICES_DAYS = (1, 7, 28, 364)
PERIODS_AIMED_AT = 300


@dataclass(frozen=True)
class _Group:
    chosen: Chosen
    hours: Bools  # [24]

    def events(self, history: History) -> pl.DataFrame:
        events = history.counted(self.chosen)
        return events.filter(self.hours[events["second"].to_numpy() // HOUR_S])


def log_subject(
    site: Site,
    date: int | None,
    treated: Selection,
    control: Selection | None = None,
    start: int | None = None,
    end: int | None = None,
    hours: str | None = None,
) -> Subject:
    """An empty `control` selection stands for the incidents that are not treated."""
    if start is None:
        start = years_before(site, coverage(site, end).end if date is None else date)
    history, gaps = whole_history(site, start, end)
    days = history.timeline.days
    day = days[0] if date is None else day_of(date, site.zone)
    if date is not None and not days[0] < day <= days[-1]:
        raise BadInput(
            f"The date, {as_date(day)}, must lie inside the log: {as_date(days[0])} to "
            f"{as_date(days[-1])}."
        )
    length = next((n for n in PERIOD_CHOICES_DAYS if len(days) / n <= PERIODS_AIMED_AT), 364)
    periods = (days - day) // length
    at = None if date is None else -int(periods[0])
    periods -= periods[0]

    own = _Group(history.parts.chosen(treated, site.network()), _hours_of_day(hours))
    others = None if control is None else _control(history, own, control, site)
    series = Series(
        _counts(history, own, periods),
        length,
        _seasons(site, days, periods, length),
        None if others is None else _counts(history, others, periods),
    )
    notes = gap_notes(gaps)
    if len(days) < LEAST_CYCLES * YEAR_DAYS and control is None:
        notes.append("The log is too short to show the seasons, which therefore count as drift.")
    if treated.sections:
        notes.append(
            "Sections that were picked for a bad record improve by themselves (regression to the "
            "mean). If these were, use `roadrisk safety before-after`, which corrects for that."
        )
    first_days = days[np.searchsorted(periods, range(len(series)))]
    return Subject(
        series,
        labels=[str(as_date(first)) for first in first_days],
        at=at,
        treated=treated.words + (f" in the hours {hours}" if hours else ""),
        control=None if control is None else control.words if control else "the other incidents",
        notes=notes,
        findings=() if date is None else _pattern_change(history, own, int(day - days[0])),
    )


def _hours_of_day(text: str | None) -> Bools:
    """`18-6` is from 18:00 up to 06:00."""
    if text is None:
        return np.ones(24, dtype=bool)
    found = re.fullmatch(r"([01]?[0-9]|2[0-4])-([01]?[0-9]|2[0-4])", text)
    if not found or not (length := (int(found[2]) - int(found[1])) % 24):
        raise BadInput(f"{text[:60]!r} is not a part of the day. Write it like 7-10 or 18-6.")
    return (np.arange(24) - int(found[1])) % 24 < length


def _control(history: History, treated: _Group, control: Selection, site: Site) -> _Group:
    places, types = treated.chosen.places, treated.chosen.types
    if control:
        named = history.parts.chosen(control, site.network())
        # The control takes from the treated group whichever of place and type it does not name.
        chosen = Chosen(
            named.places if control.sections or control.roads else places,
            named.types if control.types else types,
        )
        if (chosen.places & places).any() and (chosen.types & types).any():
            raise BadInput(
                "The control group overlaps the treated one. Name places or types that were not "
                "treated."
            )
        return replace(treated, chosen=chosen)
    if not places.all():
        return replace(treated, chosen=Chosen(~places, types))
    if not types.all():
        return replace(treated, chosen=Chosen(places, ~types))
    if not treated.hours.all():
        return replace(treated, hours=~treated.hours)
    raise BadInput(
        "Every incident is treated, so none is left for a control. Name sections, a road, a type "
        "or hours."
    )


def _counts(history: History, group: _Group, periods: Ints) -> Counts:
    line, all_rows = history.timeline, history.counted()["row"].to_numpy()
    covered, weekday = np.bincount(line.rows, history.hours) / 24, weekdays(line.days)
    # A part of a week counts by the weekdays that it has.
    by_weekday = np.bincount(weekday[all_rows], minlength=7) + 1.0
    by_weekday /= np.bincount(weekday, covered, 7) + len(covered) / len(all_rows)
    exposure = covered * (by_weekday / by_weekday.mean())[weekday]
    rows = group.events(history)["row"].to_numpy()
    return Counts(
        np.bincount(periods[rows], minlength=periods[-1] + 1) * 1.0,
        np.bincount(periods, exposure * history.share_watched(group.chosen)).astype(float),
    )


def _seasons(site: Site, days: Ints, periods: Ints, period_days: int) -> Floats:
    """[periods, terms]: the means of the outside variables, and of the cycles that show."""
    daily = [values for values in Outside.of(site, days).on(days).values() if np.ptp(values) > 0]
    if len(days) >= LEAST_CYCLES * YEAR_DAYS and period_days < 364:
        daily += [wave.at(days / YEAR_DAYS) for wave in SEASON_WAVES]
    if period_days == 1:
        daily += [(weekdays(days) == weekday) * 1.0 for weekday in range(1, 7)]
    means = np.array([np.bincount(periods, values) / np.bincount(periods) for values in daily])
    return means.reshape(len(daily), periods[-1] + 1).T


def _pattern_change(history: History, group: _Group, first_row_after: int) -> tuple[str, ...]:
    """An intervention can move incidents in the week without changing their number."""
    events = group.events(history)
    classes = time_classes(history.timeline.week_quarters[events["piece"].to_numpy()])
    table = np.zeros((2, TIME_CLASSES))
    np.add.at(table, ((events["row"].to_numpy() >= first_row_after) * 1, classes), 1)
    table = table[:, table.sum(axis=0) >= 10]
    if table.shape[1] < 2 or table.sum(axis=1).min() < 50:
        return ()
    p_value = chi2_contingency(table).pvalue
    change = "changed" if p_value < 0.01 else "shows no clear change"
    return (f"The spread over the times of day and week {change} (p = {p_value:.2g}).",)
