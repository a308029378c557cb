"""Days that stand out by their count, their total size or one single size; today among them."""

from dataclasses import asdict, dataclass, replace

import numpy as np
import polars as pl

from roadrisk.errors import BadInput, Conflict
from roadrisk.forecasts.answers import Answer, check_range, percent
from roadrisk.forecasts.choices import Lines, Period, Size
from roadrisk.forecasts.comparing import Comparison
from roadrisk.forecasts.fit.fitting import ForecastFit
from roadrisk.forecasts.history import History
from roadrisk.forecasts.parts import Chosen, Selection
from roadrisk.forecasts.planning.expecting import MOST_DAYS
from roadrisk.forecasts.timeline import as_date, day_of, midnight, period_edges, time_column
from roadrisk.log.coverage import coverage
from roadrisk.site import Site
from roadrisk.times import DAY_S, HOUR_S
from roadrisk_models.arrays import Floats
from roadrisk_models.compound import OrdinaryDays, count_intercept, total_intercept
from roadrisk_models.compound.unusual import COUNT_SLOPE, TOTAL_SLOPE, excess
from roadrisk_models.long_term.rounding import spread_rounded

SIZES_DRAWN = 20_000
WAYS = ("count", "total", "single")
_COLUMNS = pl.Schema(
    {
        "expected": pl.Float64(),
        "count": pl.Int64(),
        "total": pl.Float64(),
        "largest": pl.Float64(),
        "unknown_sizes": pl.Int64(),
        "p_count": pl.Float64(),
        "p_total": pl.Float64(),
        "p_single": pl.Float64(),
        "unusual": pl.Boolean(),
        "reasons": pl.String(),
        "count_line": pl.Float64(),
        "total_line": pl.Float64(),
    }
)


@dataclass(frozen=True)
class Days:
    """Every day judged. `events` gain `rescaled_time`, `size`, `rescaled_size` and `hour`."""

    days: Answer
    events: pl.DataFrame
    size: Size | None
    alpha: float

    @property
    def unusual(self) -> Answer:
        return replace(self.days, table=self.days.table.filter("unusual"))

    def shown(self, every_day: bool) -> Answer:
        answer = self.days if every_day else self.unusual
        return replace(answer, table=answer.table.drop("row", "count_line", "total_line"))


def judge_days(
    site: Site,
    fit: ForecastFit,
    start: int | None,
    end: int | None,
    selection: Selection,
    size: Size | None = None,
    alpha: float | None = None,
    lines: Lines = Lines.CALIBRATED,
) -> Days:
    """Each day against the level known that morning. By default, the log's last 365 days."""
    alpha = site.settings.forecasts.unusual_alpha if alpha is None else alpha
    if not 0.001 <= alpha <= 0.5:
        raise BadInput(f"Alpha is a probability from 0.001 to 0.5, such as 0.01; not {alpha:g}.")
    if size is not None and size not in fit.sizes:
        raise Conflict(f"The log gives the {size.words} of too few incidents. Choose another size.")
    size = size or next(iter(fit.sizes), None)
    chosen = fit.parts.chosen(selection, site.network())
    history = _history(site, fit, start, end)
    line, rng = history.timeline, np.random.default_rng(0)

    whole, variance = fit.outlook.expect(fit.stretch(line, history.hours), line.rows)
    by_piece = Comparison(fit, history, whole).by_piece(chosen)
    expected = np.bincount(line.rows, by_piece).astype(float)
    judged = np.flatnonzero(expected > 0)
    if not len(judged):
        raise Conflict("The log does not cover these places on any day of that range.")
    events = _with_rescaled_times(history, chosen, by_piece, rng)
    events, pool = _with_sizes(fit, events, size, chosen, rng)

    share_variance = fit.breakdown.variance(chosen.places, chosen.types, np.ones(1))[0]
    ordinary = OrdinaryDays.simulate(
        expected[judged], float(np.median(variance[judged]) + share_variance), pool, rng
    )
    endless = None
    if lines is Lines.ENDLESS:
        endless = count_intercept(COUNT_SLOPE, alpha), total_intercept(TOTAL_SLOPE, alpha)
    firsts = np.searchsorted(events["row"].to_numpy(), np.arange(len(expected) + 1))
    columns = events.select("rescaled_time", "rescaled_size", "size", "rarity").to_numpy().T
    by_day = np.split(columns, firsts[1:-1], axis=1)
    rows = [_judge_day(ordinary, expected[row], by_day[row], alpha, endless) for row in judged]
    table = pl.DataFrame(rows, _COLUMNS).select(
        time_column("day", line.day_edges[judged]),
        pl.all(),
        pl.Series("running", line.day_edges[judged + 1] > site.now()),
        pl.Series("row", judged),
    )
    findings = _findings(table, int(line.days[0]), selection, size, alpha)
    return Days(Answer(table, [*fit.notes, *fit.size_notes], findings), events, size, alpha)


def _judge_day(
    ordinary: OrdinaryDays,
    expected: float,
    events: Floats,
    alpha: float,
    endless: tuple[float, float] | None,
) -> dict[str, object]:
    times, steps, sizes, rarity = events
    verdict = ordinary.judge(expected, times, steps, np.fmin.reduce(rarity, initial=np.inf))
    passed = {way: chance < alpha for way, chance in asdict(verdict).items()}
    if endless:
        passed["count"] = excess(times, np.ones(len(times)), COUNT_SLOPE) > endless[0]
        passed["total"] = excess(times, steps, TOTAL_SLOPE) > endless[1]
    known = sizes[~np.isnan(sizes)]
    # However quiet the road, one incident stands out only by its size.
    passed["count"] &= len(times) > 1
    # With no size above zero, the total would only repeat the count.
    passed["total"] &= len(times) > 1 and bool(known.any())
    ways = [way for way in WAYS if passed[way]]
    count_line, total_line = endless or ordinary.intercepts(expected, alpha)
    day: dict[str, object] = {
        "expected": expected,
        "count": len(times),
        "unknown_sizes": len(times) - len(known),
        "p_count": verdict.count,
        "unusual": bool(ways),
        "reasons": ", ".join(ways) or None,
        "count_line": count_line,
        "total_line": total_line,
    }
    if len(known):
        day |= {"total": known.sum(), "largest": known.max()}
        day |= {"p_total": verdict.total, "p_single": verdict.single}
    return day


def is_running(site: Site) -> bool:
    """Whether the log is being kept up to now, as far as reports have had time to be verified."""
    rule = site.settings.log
    return (
        coverage(site).end >= site.now() - 60 * (rule.verify_within_min + rule.delay_min) - HOUR_S
    )


def _history(site: Site, fit: ForecastFit, start: int | None, end: int | None) -> History:
    covered = coverage(site)
    if is_running(site):
        # Today is judged against its whole length; reports still to come can only add to it.
        tomorrow = midnight(day_of(site.now(), site.zone) + 1, site.zone)
        covered = replace(covered, whole=[*covered.whole[:-1], (covered.whole[-1][0], tomorrow)])
    if start is not None and end is not None:
        check_range(start, end, MOST_DAYS)
    end = covered.end if end is None else min(end, covered.end)
    start = max(end - 365 * DAY_S if start is None else start, covered.start)
    if end <= start:
        raise Conflict("The log does not cover any day of that range.")
    check_range(start, end, MOST_DAYS)
    edges = period_edges(start, end, Period.DAY, site.zone)
    return History.read(site, int(edges[0]), int(edges[-1]), covered, fit.parts).without(fit.gaps)


def _with_rescaled_times(
    history: History, chosen: Chosen, by_piece: Floats, rng: np.random.Generator
) -> pl.DataFrame:
    """The events in order, each with the count that its day expected by then."""
    events, line = history.counted(chosen), history.timeline
    # A log of dates or whole hours would otherwise make every day look like a burst.
    seconds, _ = spread_rounded(events["second"].to_numpy(), rng)
    times = (events["time"] - events["second"]).to_numpy() + seconds
    cumulated = np.append(0, np.cumsum(by_piece))
    mornings = line.day_edges[events["row"].to_numpy()]
    so_far = np.interp(times, line.edges, cumulated) - np.interp(mornings, line.edges, cumulated)
    events = events.with_columns(hour=seconds / HOUR_S, rescaled_time=so_far)
    return events.sort("row", "rescaled_time")


def _with_sizes(
    fit: ForecastFit,
    events: pl.DataFrame,
    size: Size | None,
    chosen: Chosen,
    rng: np.random.Generator,
) -> tuple[pl.DataFrame, Floats]:
    """The events with their sizes rescaled, and rescaled sizes such as ordinary days have."""
    if size is None:
        return events.with_columns(size=np.nan, rescaled_size=1.0, rarity=np.nan), np.ones(1)
    law, known_share = fit.sizes[size].of_types(chosen.types), fit.sizes[size].known_share
    sizes, hours = fit.measuring.sizes(events, size), events["second"].to_numpy() // HOUR_S
    by_hour = fit.outlook.rhythm.week().reshape(7, 24, -1).sum(axis=(0, 2))
    drawn_hours = rng.choice(24, SIZES_DRAWN, p=by_hour / by_hour.sum())
    drawn = np.where(rng.random(SIZES_DRAWN) < known_share, law.draw(drawn_hours, rng), np.nan)
    events = events.with_columns(
        size=sizes,
        rescaled_size=law.rescale(sizes, hours),
        # The smallest size there is never stands out, however seldom an incident comes.
        rarity=np.where(
            sizes > law.sizes[0], known_share * law.chance_of_at_least(sizes, hours), np.nan
        ),
    )
    return events, law.rescale(drawn, drawn_hours)


def day_words(day: dict[str, object], size: Size | None) -> str:
    """What stands out on one row of the table."""
    what = size.words if size else ""
    words = {
        "count": f"{day['count']} incidents where the whole day expected {day['expected']:.3g}",
        "total": f"{day['total'] or 0:,.6g} {what} in all",
        "single": f"one incident with {day['largest'] or 0:,.6g} {what}",
    }
    return "; ".join(words[way] for way in str(day["reasons"]).split(", "))


def _findings(
    table: pl.DataFrame, first_day: int, selection: Selection, size: Size | None, alpha: float
) -> list[str]:
    unusual = table.filter("unusual")
    counts = {way: unusual["reasons"].str.contains(way).sum() for way in WAYS}
    by_size = (
        f", {counts['total']} by total {size.words} and {counts['single']} by one incident's"
        if size
        else ""
    )
    findings = [
        f"Of {table.height:,} days, {unusual.height} stand out, counting {selection.words}: "
        f"{counts['count']} by their count{by_size}. Chance alone marks up to {percent(alpha)} of "
        f"days in each way, here {alpha * table.height:.2g}."
    ]
    rarest = unusual.sort(
        pl.min_horizontal("p_count", "p_total", "p_single"), -pl.col("count") / pl.col("expected")
    )
    for day in rarest.head(3).iter_rows(named=True):
        when = as_date(first_day + day["row"])
        findings.append(
            f"{when:%A} {when}{' so far' if day['running'] else ''}: {day_words(day, size)}."
        )
    return findings
