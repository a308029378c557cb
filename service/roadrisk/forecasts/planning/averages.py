"""Averages for planners: the mean predicted probability, and expected beside observed incidents."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from roadrisk.conditions.history import scenes
from roadrisk.conditions.variables import WEEKDAYS
from roadrisk.errors import Conflict
from roadrisk.forecasts.answers import Answer, check_range
from roadrisk.forecasts.choices import Grouping, Period
from roadrisk.forecasts.comparing import Comparison
from roadrisk.forecasts.fit.fitting import ForecastFit
from roadrisk.forecasts.history import History
from roadrisk.forecasts.parts import Chosen, Selection
from roadrisk.forecasts.planning.expecting import MOST_DAYS, WEEK_HOURS
from roadrisk.forecasts.timeline import period_edges, time_column
from roadrisk.risk.kept import kept_predictions
from roadrisk.risk.predicting import predict
from roadrisk.risk.registry import active_model
from roadrisk.site import Site
from roadrisk.times import HOUR_S, PERIOD_S
from roadrisk_models.arrays import Floats, Ints

MOST_CELLS_PREDICTED = 1_000_000


@dataclass(frozen=True)
class _Sums:
    """Each is [groups of time, places]."""

    probability: Floats
    periods: Floats
    covered_periods: Floats


def averages(
    site: Site, fit: ForecastFit, start: int, end: int, by: Grouping | None, selection: Selection
) -> Answer:
    """`expected` and `observed` count logged incidents, where and when the log was kept.

    `mean_probability` is the short-term model's, for one section and 5 minutes, over the `periods`
    that have one; `long_term_probability` is the same from `expected`.
    """
    check_range(start, end, MOST_DAYS)
    network = site.network()
    by = by or (Grouping.SECTION if len(network) else Grouping.MONTH)
    if by is Grouping.SECTION and not len(network):
        raise Conflict("The site has no sections. Group by road, type, hour_of_week or month.")
    chosen = fit.parts.chosen(selection, network)
    history = fit.history(site, start, end)
    line, months = history.timeline, period_edges(start, end, Period.MONTH, site.zone)
    groups, group_count = np.zeros_like(line.rows), 1
    if by is Grouping.HOUR_OF_WEEK:
        groups, group_count = line.week_quarters // 4, WEEK_HOURS
    elif by is Grouping.MONTH:
        groups, group_count = line.periods(months), len(months) - 1
    expected, _ = fit.outlook.expect(fit.stretch(line, history.hours), line.periods(months))
    comparison = Comparison(fit, history, expected)
    sums, notes = _sum_predictions(site, history, groups, group_count)

    labels, row_of_cell = _rows(site, fit, by, months, group_count)
    mix = fit.breakdown.place_type / fit.breakdown.place_type.sum(axis=1, keepdims=True)
    on_section = np.arange(len(fit.parts)) < len(network)

    def table(own: Chosen) -> pl.DataFrame:
        def total(cells: Floats) -> Floats:
            return np.bincount(
                row_of_cell.ravel(), (cells * own.places).ravel(), labels.height
            ).astype(float)

        events, observed = history.counted(own), np.zeros(row_of_cell.shape)
        places = np.minimum(events["place"].to_numpy(), len(fit.parts) - 1)
        np.add.at(observed, (groups[events["piece"].to_numpy()], places), 1)
        due = comparison.by_place(own, groups, group_count)
        with np.errstate(invalid="ignore", divide="ignore"):
            figures = {
                "mean_probability": total(sums.probability * (mix @ own.types))
                / total(sums.periods),
                "periods": total(sums.periods).astype(np.int64),
                "long_term_probability": -np.expm1(
                    -total(due * on_section) / total(sums.covered_periods)
                ),
                "expected": total(due),
                "observed": total(observed).astype(np.int64),
                "ratio": total(observed) / total(due),
            }
        rows = labels.with_columns(**figures).filter(total(np.ones_like(due)) > 0).fill_nan(None)
        # Where the log was not kept, no report is not no incident.
        return rows.with_columns(
            pl.when(pl.col("expected") > 0).then(pl.col("expected", "observed"))
        )

    if by is Grouping.TYPE:
        rows = pl.concat(
            table(own).with_columns(type=pl.lit(fit.parts.types[kind]))
            for kind, own in chosen.each_type().items()
        )
    else:
        rows = table(chosen)
    return Answer(rows, [*notes, *fit.notes], [_finding(rows, selection)])


def _finding(rows: pl.DataFrame, selection: Selection) -> str:
    expected, observed = rows.select(pl.col("expected", "observed").sum()).row(0)
    if not expected:
        return "The log was not kept in this range, so nothing can be set beside it."
    return (
        f"The log has {observed:,} incidents where {expected:,.1f} were expected "
        f"({observed / expected - 1:+z.0%}), counting {selection.words}."
    )


def _rows(
    site: Site, fit: ForecastFit, by: Grouping, months: Ints, group_count: int
) -> tuple[pl.DataFrame, Ints]:
    """The rows' labels, and the row of each group of time and place."""
    groups, places = np.indices((group_count, len(fit.parts)))
    if by is Grouping.SECTION:
        ids = pl.Series("section_id", [*site.network().section_ids, None], dtype=pl.String)
        return ids.to_frame(), np.minimum(places, fit.parts.section_count)
    if by is Grouping.ROAD:
        roads, numbers = fit.parts.road_numbers()
        return pl.Series("road", roads, dtype=pl.String).to_frame(), numbers[places]
    if by is Grouping.HOUR_OF_WEEK:
        hours = np.arange(WEEK_HOURS)
        labels = {"weekday": np.array(WEEKDAYS)[hours // 24], "hour": hours % 24}
        return pl.DataFrame(labels), groups
    if by is Grouping.MONTH:
        return time_column("start", months[:-1]).to_frame(), groups
    return pl.DataFrame({"type": [""]}), groups


def _sum_predictions(
    site: Site, history: History, groups: Ints, group_count: int
) -> tuple[_Sums, list[str]]:
    line, sections = history.timeline, history.parts.section_count
    probability, periods, covered = np.zeros((3, group_count, len(history.parts)))
    hours = np.zeros((group_count, len(line.days)))
    np.add.at(hours, (groups, line.rows), history.hours)
    covered[:, :sections] = hours @ history.watched[:, :sections] * HOUR_S / PERIOD_S
    notes: list[str] = []
    for times, values in _predictions(site, int(line.edges[0]), int(line.edges[-1]), notes):
        own = groups[line.pieces_of(times)]
        for group in np.unique(own):
            probability[group, :sections] += np.nansum(values[own == group], axis=0, dtype=float)
            periods[group, :sections] += (~np.isnan(values[own == group])).sum(axis=0)
    return _Sums(probability, periods, covered), notes


def _predictions(
    site: Site, start: int, end: int, notes: list[str]
) -> Iterator[tuple[Ints, Floats]]:
    """Those kept from the range; with none, the active model's, if that is soon done."""
    any_kept = False
    for kept in kept_predictions(site, start, end):
        any_kept |= bool(np.isfinite(kept.probability).any())
        yield kept.times, kept.probability
    if any_kept or not len(site.network()):
        return
    model, end = active_model(site), min(end, site.now())
    if model is None or (end - start) // PERIOD_S * len(site.network()) > MOST_CELLS_PREDICTED:
        why = "there is no model" if model is None else "it is too long to predict again here"
        notes.append(
            f"No predictions were kept in this range and {why}: see long_term_probability."
        )
        return
    notes.append("No predictions were kept in this range; the active model made them now.")
    for scene in scenes(site, start, end):
        yield scene.times, predict(model, scene).probability
