"""The series for an intervention study, from counts per period."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from roadrisk.errors import BadInput
from roadrisk.forecasts.interventions.study import SEASON_WAVES, Subject
from roadrisk.tables.reading import CellType, read_table
from roadrisk.tables.table_file import TableFile
from roadrisk_models.arrays import Floats
from roadrisk_models.drift.hypotheses import YEAR_DAYS
from roadrisk_models.intervention import Counts, Series

MOST_PERIODS = 1500
MOST_COUNT = 1e9
# A table's periods are known by how many make a cycle: days, quarters, months or weeks.
PERIOD_DAYS_BY_SEASON = {1: YEAR_DAYS, 7: 1.0}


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
        phases = np.arange(len(counts)) / season
        seasons = np.column_stack([wave.at(phases) for wave in SEASON_WAVES])
    series = Series(treated, PERIOD_DAYS_BY_SEASON.get(season, YEAR_DAYS / season), seasons, others)
    notes = []
    if missing := int((~series.watched).sum()):
        notes.append(f"Periods with an empty cell or no exposure are left out: {missing}.")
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
    file: TableFile,
    at: str | None,
    count: str,
    period: str | None,
    control: str | None,
    exposure: str | None,
    season: int,
) -> Subject:
    """The same from a table's columns."""
    types = {name.lower(): CellType.NUMBER for name in (count, control, exposure) if name}
    types |= {period.lower(): CellType.TEXT} if period else {}
    table = read_table(file.path, types, options=file.options)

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
        raise BadInput(f"{file.path.name}: {error}") from None
