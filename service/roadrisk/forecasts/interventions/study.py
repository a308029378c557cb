"""An intervention study on a series of counts: the rate ratio, its checks, and what they mean."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from roadrisk.forecasts.answers import Answer, check_level, percent
from roadrisk_models.intervention import (
    RateRatio,
    Series,
    departure,
    likely_dates,
    made_up_dates,
    plain_ratio,
    rate_ratio,
)
from roadrisk_models.point_process import waves

SEASON_WAVES = waves(range(1, 5))
# The residuals are followed from this share of the time before the date, to show that they fit.
LEAD_SHARE = 0.15
NEAR_SHARE = 0.05


@dataclass(frozen=True)
class Subject:
    """A series with its periods' names; `at` is the first period after, or None to look for it."""

    series: Series
    labels: list[str]
    at: int | None
    treated: str
    control: str | None
    notes: list[str]
    findings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Study:
    """`summary` has one row. `periods` has the counts and residuals; `made_up` the other dates."""

    subject: Subject
    at: int
    summary: Answer
    periods: pl.DataFrame
    made_up: pl.DataFrame


def study(subject: Subject, level: float = 0.95, seed: int = 0) -> Study:
    check_level(level)
    series, labels, notes = subject.series, subject.labels, list(subject.notes)
    if subject.at is not None:
        series.check(subject.at)
    dates, chances = likely_dates(series)
    reach = max(NEAR_SHARE * len(series), 1)
    near = np.abs(dates[:, None] - dates) <= reach
    # The best date of the likeliest neighbourhood, since one change spreads over several dates.
    likeliest = int(dates[(chances * near[(near @ chances).argmax()]).argmax()])
    at = likeliest if subject.at is None else subject.at
    ratio, plain = rate_ratio(series, at, level), plain_ratio(series, at, level)
    made_up = pl.DataFrame(
        [
            (labels[own.at], own.ratio, own.p_value < 1 - level, usual.p_value < 1 - level)
            for own, usual in made_up_dates(series, at, level)
        ],
        {"date": pl.String, "ratio": pl.Float64, "found": pl.Boolean, "plain_found": pl.Boolean},
        orient="row",
    )
    summary = {
        "date": labels[at],
        "ratio": ratio.ratio,
        "lower": ratio.lower,
        "upper": ratio.upper,
        "p_value": ratio.p_value,
        "plain_ratio": plain.ratio,
        "plain_lower": plain.lower,
        "plain_upper": plain.upper,
        "made_up_dates": made_up.height,
        "made_up_found": made_up["found"].sum(),
        "made_up_found_plain": made_up["plain_found"].sum(),
        "likeliest_date": labels[likeliest],
    }

    findings = [_verdict(subject, labels[at], ratio, level), *subject.findings]
    findings.append(
        f"The usual quasi-Poisson estimate, with a straight trend, is {plain.ratio:.3f} "
        f"({plain.lower:.3f} to {plain.upper:.3f}); it takes the periods as independent."
    )
    if made_up.height:
        findings.append(
            f"At {made_up.height} made-up dates in the same series, this analysis finds an effect "
            f"at {summary['made_up_found']} and the usual one at {summary['made_up_found_plain']}; "
            f"about {(1 - level) * made_up.height:.2g} should."
        )
    nearby = f"{chances[np.abs(dates - likeliest) <= reach].sum():.0%}"
    if subject.at is None:
        findings.append(
            f"If the rate stepped once, it did so near {labels[at]} with probability {nearby}."
        )
        notes.append("The date was found in the data, so the interval and the p-value flatter it.")
    elif ratio.p_value < 1 - level and abs(likeliest - at) > reach:
        notes.append(
            f"The series itself points to a change near {labels[likeliest]} ({nearby}), not at "
            "this date."
        )
    if subject.control is None:
        notes.append(
            "With no control group, anything else that changed at that time is in the ratio."
        )
    periods = _periods(subject, at, level, np.random.default_rng(seed))
    return Study(subject, at, Answer(pl.DataFrame([summary]), notes, findings), periods, made_up)


def _periods(subject: Subject, at: int, level: float, rng: np.random.Generator) -> pl.DataFrame:
    series = subject.series
    path = departure(series, at, round(LEAD_SHARE * at), level, rng)
    unwatched = np.where(series.watched, 0, np.nan)
    later = {
        "expected": path.expected,
        "residual": path.cumulated,
        "lower": path.lower,
        "upper": path.upper,
    }
    columns = {
        name: np.append(np.full(path.start, np.nan), values) for name, values in later.items()
    }
    return pl.DataFrame(
        {
            "period": subject.labels,
            "after": np.arange(len(series)) >= at,
            "count": series.treated.counts + unwatched,
            "control": unwatched + (np.nan if series.control is None else series.control.counts),
            **columns | {"expected": columns["expected"] + unwatched},
        },
        nan_to_null=True,
    )


def _verdict(subject: Subject, date: str, ratio: RateRatio, level: float) -> str:
    against = f", against {subject.control}" if subject.control else ""
    figures = (
        f"From {date} on, the rate of {subject.treated} is {ratio.ratio:.3f} times what it would "
        f"have been{against} ({percent(level)} interval {ratio.lower:.3f} to {ratio.upper:.3f})."
    )
    if ratio.p_value >= 1 - level:
        return (
            f"{figures} Chance and drift can explain that: no effect is shown, and none ruled out "
            "within the interval."
        )
    change = "fall" if ratio.ratio < 1 else "rise"
    return (
        f"{figures} That {change} of {abs(ratio.ratio - 1):.0%} is more than chance and drift "
        "explain."
    )
