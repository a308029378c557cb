"""Fit what goes with the logistic predictors: proportions, types, horizons and usual risk."""

from collections.abc import Collection, Mapping
from itertools import pairwise

import numpy as np
import polars as pl
from scipy.special import expit

from roadrisk.conditions.scene import Scene
from roadrisk.refit.logistic import Predictors
from roadrisk.refit.planning import Planner
from roadrisk.refit.sampling import Sample
from roadrisk.risk.fitted import (
    HORIZONS_MIN,
    PERIOD_H,
    Correction,
    Factor,
    Horizon,
    Proportions,
    TypeModel,
)
from roadrisk.risk.history import UNTYPED, History
from roadrisk.risk.inputs import scene_inputs
from roadrisk.risk.outlook import lasting_log_odds, periods_in
from roadrisk.risk.recipe import Shape
from roadrisk.risk.terms import Predictor, design
from roadrisk.times import DAY_S, HOUR_S, PERIOD_S
from roadrisk_models.arrays import Bools, Floats
from roadrisk_models.glm import LOGISTIC, fit_glm
from roadrisk_models.multinomial import fit_multinomial
from roadrisk_models.multiproportional import fit_multiproportional
from roadrisk_models.pooling import Prior

_MOST_TYPES = 8
# Precisions of a horizon's shift and fading; they matter only where there are few incidents.
_HORIZON_PENALTY = np.array([1.0, 10.0])


def fit_proportions(planner: Planner, shapes: Mapping[str, Shape], rows: Bools) -> Proportions:
    sample, shrink = planner.sample, planner.settings.shrink
    inputs, counts = sample.inputs.rows(np.flatnonzero(rows)), sample.counts[rows].astype(float)
    classes = {name: planner.classes(name, shape) for name, shape in shapes.items()}
    codes = np.array([each.codes(inputs[name]) for name, each in classes.items()], np.intp)
    periods = np.where(counts > 0, 1.0, 1.0 / sample.quiet_share)
    fit = fit_multiproportional(
        codes.reshape(len(classes), len(counts)).T,
        counts,
        np.exp(inputs["log_length"]) * PERIOD_H * periods,
        [each.size for each in classes.values()],
        strength=None if shrink else 0.0,
        tolerance=1e-4 if shrink else 1e-9,
        max_sweeps=100 if shrink else 2000,
    )
    factors = tuple(
        Factor(
            variable=name,
            classes=each,
            coefficients=fit.coefficients[place],
            incidents=np.bincount(codes[place] + 1, counts, each.size + 1)[1:].astype(float),
            strength=fit.strengths[place],
        )
        for place, (name, each) in enumerate(classes.items())
    )
    return Proportions(rate_per_km_h=fit.rate, factors=factors)


def with_common_types(
    incidents: pl.DataFrame, names: Collection[str] | None = None
) -> pl.DataFrame:
    """Types beyond the commonest few, or beyond these `names`, become "other"."""
    if names is None:
        counted = incidents["type"].value_counts().sort("count", "type", descending=[True, False])
        names = counted["type"].head(_MOST_TYPES).to_list()
    kept = pl.when(pl.col("type").is_in(list(names))).then("type").otherwise(pl.lit(UNTYPED))
    return incidents.with_columns(type=kept)


def fit_types(planner: Planner, incidents: pl.DataFrame, variables: Collection[str]) -> TypeModel:
    sample = planner.sample
    struck = np.flatnonzero(sample.counts)
    rows = pl.DataFrame(
        {
            "row": struck,
            "period": sample.inputs.times[struck] // PERIOD_S,
            "section_key": sample.inputs.sections[struck],
        }
    )
    placed = incidents.with_columns(period=pl.col("time") // PERIOD_S).join(
        rows, on=["period", "section_key"], maintain_order="left"
    )
    names, types = np.unique(placed["type"].to_numpy().astype(str), return_inverse=True)
    terms = planner.simple_terms(variables if len(names) > 1 else ())
    priors = [Prior(1, 3.0, fixed=True), *(Prior(term.size, 0.3) for term in terms[1:])]
    x = design(terms, sample.inputs.rows(placed["row"].to_numpy()))
    fit = fit_multinomial(x, types, len(names), priors)
    return TypeModel(
        names=tuple(names.tolist()),
        incidents=tuple(np.bincount(types).tolist()),
        terms=tuple(terms),
        coefficients=fit.coefficients,
        covariances=fit.covariances,
    )


def fit_horizons(sample: Sample, predictors: Predictors) -> tuple[Horizon, ...]:
    """Calibrate the minutes that each horizon adds, on the periods with no incident until then."""
    baseline = predictors.place_and_time or predictors.fallback

    def corrections(predictor: Predictor | None, rows: Bools) -> list[Correction]:
        if predictor is None or not rows.any():
            return [Correction() for _ in HORIZONS_MIN[1:]]
        inputs, waits = sample.inputs.rows(np.flatnonzero(rows)), sample.waits[rows]
        excess = predictor.log_odds(inputs) - baseline.log_odds(inputs)
        found = []
        for from_min, to_min in pairwise(HORIZONS_MIN):
            shift, fading = fit_glm(
                np.column_stack([np.ones(len(excess)), excess]),
                (waits < periods_in(to_min)).astype(float),
                LOGISTIC,
                offset=lasting_log_odds(baseline, inputs, excess, from_min, to_min),
                weights=sample.weights[rows] * (waits >= periods_in(from_min)),
                penalty=_HORIZON_PENALTY,
                start=np.zeros(2),
                tolerance=1e-4,
            ).coefficients
            found.append(Correction(shift=shift, fading=fading))
        return found

    live = corrections(predictors.live, sample.followed & sample.inputs.live)
    fallback = corrections(predictors.fallback, sample.followed)
    return tuple(
        Horizon(minutes=minutes, live=with_traffic, fallback=without)
        for minutes, with_traffic, without in zip(HORIZONS_MIN[1:], live, fallback, strict=True)
    )


def usual_per_km(history: History, sample: Sample, baseline: Predictor) -> Floats:
    """Each section's mean over a week without holidays, at the level of the fitted periods."""
    times = np.arange(history.end - 7 * DAY_S, history.end, HOUR_S)
    week = Scene(history.site.network(), history.site.zone, times, {})
    inputs = scene_inputs(sample.vocabulary, week, slice(history.sections))
    usual = expit(baseline.log_odds(inputs)).mean(axis=0)
    usual *= np.count_nonzero(sample.counts) / (usual @ sample.section_periods)
    per_km = usual / np.exp(inputs["log_length"][0])
    return np.append(per_km, per_km.mean())
