"""Score the kept live predictions day by day, and tell when they have decayed."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import sqlalchemy as sa
from pydantic import BaseModel, Field

from roadrisk.evaluation.days import Days, Resampling, known, midnight
from roadrisk.evaluation.results import Estimate
from roadrisk.risk.history import History
from roadrisk.risk.kept import kept_predictions
from roadrisk.site import Site
from roadrisk.store.bulk import put
from roadrisk.store.tables.models import daily_scores
from roadrisk.supervision.listing import active_skill
from roadrisk.times import PERIOD_S, iso
from roadrisk_models.skill import Tally

_FEWEST_DAYS, _FEWEST_INCIDENTS = 7, 20
# Decay must be both certain and large: beyond this factor, or below this share of the tested bits.
_CALIBRATION_SLACK, _SKILL_SHARE = 1.2, 0.5


class DayScore(BaseModel):
    start: str
    model_version: int | None
    periods: int
    incidents: int
    expected: float
    bits: float | None


class LiveScores(BaseModel):
    """Of the latest `models.watch_days`."""

    items: list[DayScore]
    bits: Estimate
    observed_over_expected: Estimate
    tested_bits: float | None = Field(description="What the active model's twin reached")
    decay: str | None = Field(description="What has decayed, if anything")


def score_between(site: Site, start: int, end: int) -> None:
    """Score the days from one local midnight up to another, replacing their earlier scores."""
    history, days = History.of(site, start, end), Days(start, end, site.zone)
    tally, versions = Tally(len(days), bins=1), {}
    for kept in kept_predictions(site, history.start, history.end):
        for day, rows in days.split(kept.times):
            times, probability = kept.times[rows], kept.probability[rows, : history.sections]
            periods = (times - times[0]) // PERIOD_S
            happened = history.counts(int(times[0]), int(periods[-1]) + 1)[periods] > 0
            scored = history.covered(times) & ~np.isnan(probability)
            tally.add(day, probability[scored], happened[scored])
            versions[day] = kept.model_versions[rows][-1]
    scores = [
        {
            "start_time": int(days.starts[day]),
            "periods": int(tally.periods[day, 0]),
            "incidents": int(tally.events[day, 0]),
            "expected": float(tally.expected[day, 0]),
            "log_likelihood": float(tally.log_likelihood[day]),
            "model_version": version,
        }
        for day, version in versions.items()
        if tally.periods[day, 0]
    ]
    with site.db.write("daily scores") as connection:
        stale = daily_scores.c.start_time.between(start, end - 1)
        connection.execute(daily_scores.delete().where(stale))
        put(connection, daily_scores, scores)


def live_scores(site: Site) -> LiveScores:
    since = midnight(site.now(), site.zone, -site.settings.models.watch_days)
    query = sa.select(daily_scores).where(daily_scores.c.start_time.between(since, site.now()))
    with site.db.read() as connection:
        rows = connection.execute(query.order_by(daily_scores.c.start_time)).all()
    tally, resampling = _tally_of(rows), Resampling(np.ones(len(rows), bool))
    scores = tally.scores(resampling.weights)
    bits, ratio = map(resampling.estimate, (scores.bits(), scores.observed_over_expected()))
    skill = active_skill(site)
    tested_bits = skill.model.bits.value if skill else None
    incidents = max(tally.events.sum(), tally.expected.sum())
    enough = len(rows) >= _FEWEST_DAYS and incidents >= _FEWEST_INCIDENTS
    return LiveScores(
        items=[
            DayScore(
                start=iso(row.start_time, site.zone),
                model_version=row.model_version,
                periods=row.periods,
                incidents=row.incidents,
                expected=row.expected,
                bits=known(day_bits),
            )
            for row, day_bits in zip(rows, tally.scores(np.eye(len(rows))).bits(), strict=True)
        ],
        bits=bits,
        observed_over_expected=ratio,
        tested_bits=tested_bits,
        decay=_decay(bits, ratio, tested_bits, len(rows)) if enough else None,
    )


def _tally_of(rows: Sequence[sa.Row[Any]]) -> Tally:
    tally = Tally(len(rows), bins=1)
    for day, row in enumerate(rows):
        tally.periods[day], tally.events[day] = row.periods, row.incidents
        tally.expected[day], tally.log_likelihood[day] = row.expected, row.log_likelihood
    return tally


def _decay(bits: Estimate, ratio: Estimate, tested_bits: float | None, days: int) -> str | None:
    found = []
    too_few = ratio.upper is not None and ratio.upper < 1 / _CALIBRATION_SLACK
    if too_few or (ratio.lower or 0.0) > _CALIBRATION_SLACK:
        found.append(f"there were {ratio.text()} times as many incidents as predicted")
    if bits.upper is not None and bits.upper < _SKILL_SHARE * max(tested_bits or 0.0, 0.0):
        tested = "" if tested_bits is None else f", against {tested_bits:.2f} when it was tested"
        found.append(f"the model's skill was {bits.text()} bits{tested}")
    if not found:
        return None
    return (
        f"Over the last {days} scored days {' and '.join(found)}. The variables need another "
        "look: check that the log is complete, then run `roadrisk variables study`."
    )
