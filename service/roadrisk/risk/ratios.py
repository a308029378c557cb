"""A model's coefficients as rate ratios with intervals.

Incidents are so rare that the logistic model's odds ratios are rate ratios too.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from functools import reduce
from itertools import product

import numpy as np
from pydantic import BaseModel, Field
from scipy.special import gammaincinv

from roadrisk.risk.fitted import FittedModel, Proportions
from roadrisk.risk.terms import Term, spans
from roadrisk.risk.uncertainty import DEVIATIONS, INTERVAL_LEVEL
from roadrisk.risk.vocabulary import Meaning, Vocabulary
from roadrisk.risk.wording import class_range
from roadrisk.times import DAY_S
from roadrisk_models.arrays import Floats
from roadrisk_models.codings import Classes, Coding, Curve, Cycle, Line, cross

_POINTS_ON_A_CYCLE = 8
_LARGEST_LOG = 50.0


class RateRatio(BaseModel):
    """Against the variable's average; for a factor in the logistic model, its commonest class."""

    model: str = Field(description="live, fallback, either as multiproportional, or type NAME")
    variable: str
    at: str
    coefficient: float | None = Field(description="The ratio's natural logarithm")
    ratio: float
    lower: float
    upper: float


def rate_ratios(model: FittedModel, *, sections: bool) -> Iterator[RateRatio]:
    """With `sections`, also each section's own level."""
    for name, predictor in (("live", model.live), ("fallback", model.fallback)):
        if predictor:
            fit = predictor.terms, predictor.coefficients, predictor.covariance
            yield from _log_linear(name, "odds for each km and period", *fit, model.vocabulary)
        if predictor and sections and predictor.section_terms:
            for place, section_id in enumerate(model.vocabulary.section_ids):
                level, variance = (
                    predictor.effects[place, 0],
                    predictor.effect_covariances[place, 0, 0],
                )
                yield _normal(name, "section", section_id, level, variance)
    for name, proportions in (
        ("live", model.live_proportions),
        ("fallback", model.fallback_proportions),
    ):
        if proportions:
            ratios = _classed(f"multiproportional {name}", proportions, model.vocabulary)
            yield from (each for each in ratios if sections or each.variable != "section")
    types = model.types
    for place, name in enumerate(types.names if len(types.names) > 1 else ()):
        fit = types.terms, types.coefficients[:, place], types.covariances[place]
        yield from _log_linear(f"type {name}", "against the mean type", *fit, model.vocabulary)


def _log_linear(
    model: str,
    level_words: str,
    all_terms: Sequence[Term],
    coefficients: Floats,
    covariance: Floats,
    vocabulary: Vocabulary,
) -> Iterator[RateRatio]:
    # A curve, the line beneath it and any step in it are one effect.
    effects: dict[tuple[str, ...], list[tuple[Term, slice]]] = defaultdict(list)
    for term, span in spans(all_terms):
        effects[term.variables].append((term, span))
    yield _normal(model, "level", level_words, coefficients[0], covariance[0, 0])
    del effects[()]

    for names, terms in effects.items():
        codings, meanings = terms[-1][0].codings, [vocabulary.variables[name] for name in names]
        grid = list(
            product(*(_points(*each) for each in zip(names, meanings, codings, strict=True)))
        )
        values = np.array([[value for _, value in point] for point in grid]).T
        contrasts = np.zeros((len(grid), len(coefficients)))
        for term, span in terms:
            columns = [coding.columns(v) for coding, v in zip(term.codings, values, strict=True)]
            contrasts[:, span] = reduce(cross, columns)
        if len(names) == 1 and meanings[0].classes:
            periods = [count for count in meanings[0].class_periods if count]
            contrasts -= contrasts[np.argmax(periods)]
        for point, contrast in zip(grid, contrasts, strict=True):
            at = ", ".join(label for label, _ in point)
            log, variance = contrast @ coefficients, contrast @ covariance @ contrast
            yield _normal(model, ":".join(names), at, float(log), float(variance))


def _points(name: str, meaning: Meaning, coding: Coding) -> list[tuple[str, float]]:
    """The values at which an effect is shown, each with its label."""
    if meaning.classes is not None:
        met = zip(meaning.classes, meaning.class_periods, strict=True)
        return [(label, code) for code, (label, periods) in enumerate(met) if periods]
    values: Sequence[float]
    match coding:
        case Classes(bounds=bounds):
            inside = (bounds[0] - 1, *bounds)
            return [(class_range(bounds, code), value) for code, value in enumerate(inside)]
        case Cycle(period=period):
            values = (np.arange(_POINTS_ON_A_CYCLE) * period / _POINTS_ON_A_CYCLE).tolist()
        case Curve(knots=knots):
            values = knots
        case Line():
            steps = coding.mean + np.array([-1, 1]) * coding.deviation
            values = np.clip(steps, coding.low, coding.high).tolist()
    if name == "date":
        return [(f"{datetime.fromtimestamp(day * DAY_S, UTC):%Y-%m-%d}", day) for day in values]
    # A spreadsheet would take a leading hyphen for a formula.
    numbers = (f"{float(f'{value:.3g}'):g}".replace("-", "−") for value in values)
    return [(f"{n} {meaning.unit}".strip(), v) for n, v in zip(numbers, values, strict=True)]


def _normal(model: str, variable: str, at: str, log: float, variance: float) -> RateRatio:
    reach = DEVIATIONS * math.sqrt(max(variance, 0.0))
    bounds = np.exp(np.minimum([log, log - reach, log + reach], _LARGEST_LOG))
    return _ratio(model, variable, at, bounds)


def _classed(model: str, proportions: Proportions, vocabulary: Vocabulary) -> Iterator[RateRatio]:
    """Intervals are each coefficient's gamma posterior, given the other factors."""
    tails = np.array([1 - INTERVAL_LEVEL, 1 + INTERVAL_LEVEL]) / 2
    incidents = max((factor.incidents.sum() for factor in proportions.factors), default=1.0)
    bounds = np.append(1.0, gammaincinv(incidents, tails) / incidents)
    yield _ratio(model, "level", "rate for each km and hour", proportions.rate_per_km_h * bounds)
    for factor in proportions.factors:
        meaning = vocabulary.variables[factor.variable]
        for label, value in _points(factor.variable, meaning, factor.classes):
            code = int(factor.classes.codes(np.array(float(value))))
            shape = max(factor.incidents[code] + factor.strength, 0.5)
            bounds = np.append(1.0, gammaincinv(shape, tails) / shape)
            yield _ratio(model, factor.variable, label, factor.coefficients[code] * bounds)


def _ratio(model: str, variable: str, at: str, with_bounds: Floats) -> RateRatio:
    ratio, lower, upper = (float(f"{number:.6g}") for number in with_bounds)
    coefficient = round(math.log(with_bounds[0]), 6) if ratio > 0 else None
    return RateRatio(
        model=model,
        variable=variable,
        at=at,
        coefficient=coefficient,
        ratio=ratio,
        lower=lower,
        upper=upper,
    )
