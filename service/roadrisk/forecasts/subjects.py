"""The series for an intervention study: from the site's log, or from counts per period."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import polars as pl
from scipy.stats import chi2_contingency

from roadrisk.errors import BadInput
from roadrisk.forecasts.history import History, gap_notes, whole_history
from roadrisk.forecasts.interventions import Subject
from roadrisk.forecasts.outside import Outside
from roadrisk.forecasts.parts import Chosen, Selection
from roadrisk.forecasts.timeline import as_date, day_of
from roadrisk.log.coverage import coverage
from roadrisk.site import Site
from roadrisk.tables.reading import CellType, read_table
from roadrisk.times import DAY_S
from roadrisk_models.arrays import Floats
from roadrisk_models.drift.hypotheses import YEAR_DAYS
from roadrisk_models.intervention import Counts, Series
from roadrisk_models.long_term.breakdown import TIME_CLASSES, time_classes
from roadrisk_models.long_term.rhythm import LEAST_CYCLES, weekdays
from roadrisk_models.point_process import waves

PERIOD_CHOICES_DAYS = (1, 7, 28, 364)
PERIODS_AIMED_AT = 300
MOST_PERIODS = 1500
MOST_COUNT = 1e9
SEASON_HARMONICS = 4
# A table's periods are known by how many make a cycle: days, quarters, months or weeks.
PERIOD_DAYS_BY_SEASON = {1: YEAR_DAYS, 7: 1.0}


def log_subject(
    site: Site,
    date: int | None,
    treated: Selection,
    control: Selection | None = None,
    start: int | None = None,
    end: int | None = None,
) -> Subject:
    """An empty `control` selection stands for every incident that is not treated."""
    if start is None:
        years = site.settings.forecasts.history_years
        start = (coverage(site, end).end if date is None else date) - round(
            years * YEAR_DAYS
        ) * DAY_S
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
    own = history.parts.chosen(treated, site.network())
    others = None if control is None else _control(history, own, control, site)

    all_events = history.counted()
    hours = np.bincount(history.timeline.rows, history.hours) / 24
    # A part of a week counts by the weekdays that it has.
    by_weekday = np.bincount(weekdays(days[all_events["row"].to_numpy()]), minlength=7) + 1.0
    by_weekday /= np.bincount(weekdays(days), hours, 7) + len(hours) / all_events.height
    exposure = hours * (by_weekday / by_weekday.mean())[weekdays(days)]

    def counts(chosen: Chosen) -> Counts:
        rows = history.counted(chosen)["row"].to_numpy()
        return Counts(
            np.bincount(periods[rows], minlength=periods[-1] + 1) * 1.0,
            np.bincount(periods, exposure * history.share_watched(chosen)).astype(float),
        )

    outside = Outside.of(site, days)
    daily = [values for values in outside.on(days).values() if np.ptp(values) > 0]
    if len(days) >= LEAST_CYCLES * YEAR_DAYS and length < 364:
        daily += [wave.at(days / YEAR_DAYS) for wave in waves(range(1, SEASON_HARMONICS + 1))]
    if length == 1:
        daily += [(weekdays(days) == weekday) * 1.0 for weekday in range(1, 7)]
    seasons = np.array([np.bincount(periods, x) / np.bincount(periods) for x in daily])
    series = Series(
        counts(own),
        length,
        seasons.reshape(len(daily), periods[-1] + 1).T,
        None if others is None else counts(others),
    )

    notes = gap_notes(gaps)
    if len(days) < LEAST_CYCLES * YEAR_DAYS and control is None:
        notes.append("The log is too short to show the seasons, which therefore count as drift.")
    if treated.sections:
        notes.append(
            "Sections that were picked for a bad record improve by themselves (regression to the "
            "mean). If these were, use `roadrisk safety before-after`, which corrects for that."
        )
    return Subject(
        series,
        labels=[
            str(as_date(first)) for first in days[np.searchsorted(periods, range(len(series)))]
        ],
        at=at,
        treated=treated.words,
        control=None if control is None else control.words if control else "the other incidents",
        notes=notes,
        findings=() if date is None else _pattern_change(history, own, int(day - days[0])),
    )


def _control(history: History, treated: Chosen, control: Selection, site: Site) -> Chosen:
    if control:
        chosen = history.parts.chosen(control, site.network())
        # The control takes from the treated group whichever of place and type it does not name.
        places = chosen.places if control.sections or control.roads else treated.places
        chosen = Chosen(places, chosen.types if control.types else treated.types)
    elif treated.places.all():
        chosen = Chosen(treated.places, ~treated.types)
    else:
        chosen = Chosen(~treated.places, treated.types)
    if not chosen.types.any():
        raise BadInput(
            "Every incident is treated, so none is left for a control. Name sections, a road or a "
            "type."
        )
    if (chosen.places & treated.places).any() and (chosen.types & treated.types).any():
        raise BadInput(
            "The control group overlaps the treated one. Name places or types that were not "
            "treated."
        )
    return chosen


def _pattern_change(history: History, chosen: Chosen, first_row_after: int) -> tuple[str, ...]:
    """An intervention can move incidents in the week without changing their number."""
    events = history.counted(chosen)
    classes = time_classes(history.timeline.week_quarters[events["piece"].to_numpy()])
    table = np.zeros((2, TIME_CLASSES))
    np.add.at(table, ((events["row"].to_numpy() >= first_row_after) * 1, classes), 1)
    table = table[:, table.sum(axis=0) >= 10]
    if table.shape[1] < 2 or table.sum(axis=1).min() < 50:
        return ()
    p_value = chi2_contingency(table).pvalue
    change = "changed" if p_value < 0.01 else "shows no clear change"
    return (f"The spread over the times of day and week {change} (p = {p_value:.2g}).",)


def table_subject(
    counts: Sequence[float | None],
    at: str | None,
    labels: Sequence[str] | None = None,
    control: Sequence[float | None] | None = None,
    exposure: Sequence[float | None] | None = None,
    season: int = 1,
    names: tuple[str, str] = ("the counts", "the control"),
) -> Subject:
    """Equal periods in order, `season` of them to a cycle. `at` is a label, or a row from 1."""
    if not 5 <= len(counts) <= MOST_PERIODS:
        raise BadInput(
            f"There are {len(counts)} periods; give 5 to {MOST_PERIODS}, adding some up if need be."
        )
    if not 1 <= season <= min(len(counts) // 2, 53):
        raise BadInput(
            f"A season of {season} periods must be from 1 to 53, and fit into the series twice."
        )
    labels = [str(row + 1) for row in range(len(counts))] if labels is None else list(labels)
    if len(set(labels)) != len(counts):
        raise BadInput("Each period needs a label of its own.")
    if at is not None and at not in labels:
        raise BadInput(
            f"No period is called {at[:60]!r}. They run from {labels[0]!r} to {labels[-1]!r}."
        )

    def column(values: Sequence[float | None], name: str) -> Floats:
        numbers = np.array(values, dtype=float)
        if len(numbers) != len(counts):
            raise BadInput(f"There are {len(counts)} counts but {len(numbers)} values of {name}.")
        if (bad := np.flatnonzero((numbers < 0) | (numbers > MOST_COUNT))).size:
            raise BadInput(
                f"Period {labels[bad[0]]}: {name} must be from 0 to {MOST_COUNT:g}, not "
                f"{numbers[bad[0]]:g}."
            )
        return numbers

    def group(values: Floats, weights: Floats) -> Counts:
        weights = np.nan_to_num(weights * ~np.isnan(values))
        return Counts(np.nan_to_num(values), weights / max(weights.max(), 1e-300))

    ones = np.ones(len(counts))
    treated = group(
        column(counts, names[0]), ones if exposure is None else column(exposure, "exposure")
    )
    others = None if control is None else group(column(control, names[1]), ones)
    seasons = np.eye(season)[np.arange(len(counts)) % season, 1:]
    if season > 13:
        harmonics = waves(range(1, SEASON_HARMONICS + 1))
        seasons = np.column_stack([wave.at(np.arange(len(counts)) / season) for wave in harmonics])
    series = Series(treated, PERIOD_DAYS_BY_SEASON.get(season, YEAR_DAYS / season), seasons, others)
    missing = int((~series.watched).sum())
    notes = [f"{missing} periods have an empty cell or no exposure, and are left out."] * bool(
        missing
    )
    if season == 1:
        notes.append(
            "The periods are taken as years, with no seasons; for months, give a season of 12."
        )
    return Subject(
        series,
        labels,
        None if at is None else labels.index(at),
        names[0],
        names[1] if others else None,
        notes,
    )


def file_subject(
    path: Path,
    at: str | None,
    count: str,
    period: str | None,
    control: str | None,
    exposure: str | None,
    season: int,
) -> Subject:
    """The same from a table's columns."""
    types = {name.lower(): CellType.NUMBER for name in (count, control, exposure) if name}
    table = read_table(path, types | ({period.lower(): CellType.TEXT} if period else {}))

    def cells(name: str | None) -> list[float | None] | None:
        return table[name.lower()].to_list() if name else None

    labels = table[period.lower()].cast(pl.String).fill_null("").to_list() if period else None
    try:
        return table_subject(
            table[count.lower()].to_list(),
            at,
            labels,
            cells(control),
            cells(exposure),
            season,
            (count, control or ""),
        )
    except BadInput as error:
        raise BadInput(f"{path.name}: {error}") from None
