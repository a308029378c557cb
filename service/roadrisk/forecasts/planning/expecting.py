"""The forecast table: expected incidents with bounds, by period and, if asked, section and type."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import polars as pl

from roadrisk.errors import BadInput, Conflict
from roadrisk.forecasts.answers import Answer, check_level, check_range
from roadrisk.forecasts.choices import Period
from roadrisk.forecasts.fit.fitting import ForecastFit
from roadrisk.forecasts.fit.sizes import SizeFit
from roadrisk.forecasts.history import History
from roadrisk.forecasts.parts import Chosen, Selection
from roadrisk.forecasts.timeline import Timeline, period_edges, time_column
from roadrisk.site import Site
from roadrisk.times import DAY_S, iso
from roadrisk_models.arrays import Floats, Ints
from roadrisk_models.compound import total_bounds
from roadrisk_models.long_term import count_bounds
from roadrisk_models.long_term.breakdown import time_classes

MOST_DAYS = 7400
MOST_PERIODS = 20_000
MOST_ROWS = 2_000_000
WEEK_HOURS = 168
FAR_AHEAD_DAYS = 400


@dataclass(frozen=True)
class Question:
    start: int
    end: int
    by: Period = Period.DAY
    level: float = 0.9
    selection: Selection = field(default_factory=Selection)
    per_section: bool = False
    per_type: bool = False
    sizes: bool = False
    observed: bool = False
    # Count only the incidents that will reach the log, where a reporting rate is set.
    logged_only: bool = False

    def __post_init__(self) -> None:
        check_level(self.level)
        check_range(
            self.start, self.end, MOST_PERIODS // 24 if self.by is Period.HOUR else MOST_DAYS
        )


def forecast(
    site: Site, fit: ForecastFit, question: Question, most_rows: int = MOST_ROWS
) -> Answer:
    """Every whole period that the range touches.

    Per section, incidents that fit none have a row with no `section_id`, so that the rows add up.
    """
    network = site.network()
    chosen = fit.parts.chosen(question.selection, network)
    if question.per_section and not len(network):
        raise Conflict("The site has no sections. Load them with `roadrisk import sections FILE`.")
    if question.sizes and not fit.sizes:
        raise Conflict("The log gives too few durations and casualty figures to forecast either.")
    edges = period_edges(question.start, question.end, question.by, site.zone)
    rows = _Rows(fit, chosen, question.per_section)
    kinds = chosen.each_type() if question.per_type else {0: chosen}
    if (wanted := (len(edges) - 1) * rows.count * len(kinds)) > most_rows:
        raise BadInput(
            f"That would be {wanted:,} rows, and the limit is {most_rows:,}. "
            "Ask for a shorter range, longer periods or fewer sections."
        )

    line = Timeline.of(edges[0], edges[-1], site.zone)
    periods = line.periods(edges)
    rate = 1 if question.logged_only else site.settings.forecasts.reporting_rate
    expected, variance = fit.outlook.expect(fit.stretch(line), periods)
    by_hour = np.bincount(
        periods * WEEK_HOURS + line.week_quarters // 4,
        expected / rate,
        (len(edges) - 1) * WEEK_HOURS,
    ).astype(float)
    totals = _Totals(rows, by_hour.reshape(-1, WEEK_HOURS), variance, np.diff(edges) / DAY_S)
    history = fit.history(site, int(edges[0]), int(edges[-1])) if question.observed else None

    tables = []
    for kind, own in kinds.items():
        columns = {"start": time_column("start", np.repeat(edges[:-1], rows.count))}
        if question.per_section:
            ids = pl.Series([*network.section_ids, None], dtype=pl.String)
            columns["section_id"] = ids.gather(np.tile(rows.keys, len(edges) - 1))
        if question.per_type:
            columns["type"] = pl.repeat(fit.parts.types[kind], len(columns["start"]), eager=True)
        figures = totals.figures(own, question)
        table = pl.DataFrame(columns | {name: values.ravel() for name, values in figures.items()})
        tables.append(
            table if history is None else table.hstack(_observed(history, rows, own, periods))
        )
    notes = [*fit.notes, *(fit.size_notes if question.sizes else ()), *fit.outside.notes(line.days)]
    notes += _notes(site, fit, question, edges, rate)
    return Answer(pl.concat(tables).sort("start", maintain_order=True), notes)


@dataclass(frozen=True)
class _Rows:
    """A period's rows: one for all chosen places, or one a section and one for the rest."""

    fit: ForecastFit
    chosen: Chosen
    per_section: bool

    @cached_property
    def places(self) -> Ints:
        return np.flatnonzero(self.chosen.places)

    @cached_property
    def firsts(self) -> Ints:
        if not self.per_section:
            return np.zeros(1, dtype=np.int64)
        keys = np.minimum(self.places, self.fit.parts.section_count)
        return np.unique(keys, return_index=True)[1]

    @property
    def count(self) -> int:
        return len(self.firsts)

    @property
    def keys(self) -> Ints:
        return np.minimum(self.places[self.firsts], self.fit.parts.section_count)

    def add_up(self, by_place: Floats) -> Floats:
        return np.add.reduceat(by_place[:, self.places], self.firsts, axis=1)

    def share_variance(self, own: Chosen, days: Floats) -> Floats:
        """[periods, rows]."""
        breakdown = self.fit.breakdown
        lengths, which = np.unique(days, return_inverse=True)
        if not self.per_section:
            return breakdown.variance(own.places, own.types, lengths)[which, None]
        share = breakdown.places.share[None]
        by_place = breakdown.place_variances(own.types, lengths)
        return (self.add_up(by_place * share**2) / self.add_up(share) ** 2)[which]


@dataclass(frozen=True)
class _Totals:
    rows: _Rows
    by_hour: Floats  # [periods, hours of the week]: the whole network's expected incidents
    variance: Floats
    days: Floats

    def figures(self, own: Chosen, question: Question) -> dict[str, Floats | Ints]:
        """Columns as [periods, rows]."""
        count = self._sum(own, np.ones((24, len(own.types))))
        variance = (1 + self.variance[:, None]) * (1 + self.rows.share_variance(own, self.days)) - 1
        lower, upper = count_bounds(count, variance, question.level)
        figures: dict[str, Floats | Ints] = {"expected": count, "lower": lower, "upper": upper}
        for size, laws in self.rows.fit.sizes.items() if question.sizes else ():
            names = f"expected_{size}", f"lower_{size}", f"upper_{size}"
            figures |= zip(names, self._sizes(own, laws, variance, question.level), strict=True)
        return figures

    def _sizes(
        self, own: Chosen, laws: SizeFit, variance: Floats, level: float
    ) -> tuple[Floats, ...]:
        by_type = [laws.of_type(kind) for kind in range(len(own.types))]
        mean, square = (
            self._sum(own, np.array([law.moment(p) for law in by_type]).T) for p in (1, 2)
        )
        law = laws.of_types(own.types)
        chances = np.average(law.chances, axis=0, weights=self.by_hour.reshape(-1, 24).sum(axis=0))
        # The mean size is itself estimated, from `known` sizes.
        spread = chances @ law.sizes**2 / max(float(chances @ law.sizes), 1e-100) ** 2
        variance = variance + max(float(spread) - 1, 0) / law.known
        return mean, *total_bounds(mean, square, variance, law.sizes, chances, level)

    def _sum(self, own: Chosen, each: Floats) -> Floats:
        """The expected sum of a value that each incident has by its hour of day and type."""
        hours = np.arange(WEEK_HOURS)
        shares = self.rows.fit.breakdown.table[time_classes(hours * 4)]
        return self.by_hour @ self.rows.add_up(
            np.einsum("hpk,hk->hp", shares, each[hours % 24] * own.types)
        )


def _observed(history: History, rows: _Rows, own: Chosen, periods: Ints) -> pl.DataFrame:
    """What the log holds, and the share of each row's time and usual incidents that it covers."""
    events, line = history.events.filter(own.among(history.events)), history.timeline
    count, places = int(periods[-1]) + 1, len(history.parts)
    row_of_place = np.searchsorted(rows.places[rows.firsts], np.arange(places + 1), "right") - 1
    cells = (
        periods[events["piece"].to_numpy()] * rows.count + row_of_place[events["place"].to_numpy()]
    )
    observed = np.bincount(cells, minlength=count * rows.count)

    share = rows.fit.breakdown.places.share[None]
    by_day = rows.add_up(history.watched * share) / rows.add_up(share)
    firsts = np.flatnonzero(np.diff(periods, prepend=-1) | np.diff(line.rows, prepend=-1))
    hours = np.add.reduceat(history.hours, firsts)[:, None] * by_day[line.rows[firsts]]
    covered = np.add.reduceat(hours, np.searchsorted(periods[firsts], np.arange(count)))
    covered = (covered / np.bincount(periods, line.hours)[:, None]).ravel().round(6)
    return pl.DataFrame({"observed": observed, "covered": covered}).with_columns(
        observed=pl.when((pl.col("covered") > 0) | (pl.col("observed") > 0)).then("observed")
    )


def _notes(site: Site, fit: ForecastFit, question: Question, edges: Ints, rate: float) -> list[str]:
    notes = []
    if (edges[0], edges[-1]) != (question.start, question.end):
        first, last = iso(edges[0], site.zone), iso(edges[-1], site.zone)
        notes.append(f"The range is widened to whole {question.by}s: {first} to {last}.")
    if (ahead := (edges[-1] - fit.until) // DAY_S) > FAR_AHEAD_DAYS:
        notes.append(
            f"This reaches {ahead} days past the end of the log; the bounds widen with that."
        )
    if rate < 1:
        notes.append(
            f"The forecast includes unreported incidents: the log holds {rate:.0%} of all."
        )
    return notes
