"""The variable study: rank every candidate, and keep those that help on later days."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from roadrisk.conditions.variables import Source
from roadrisk.refit.building import sample_history
from roadrisk.refit.checks import check_variables, left_out
from roadrisk.refit.choosing import recipe_for, roadway_columns
from roadrisk.refit.logistic import fit_predictor
from roadrisk.refit.planning import Planned, Planner
from roadrisk.refit.sampling import Sample
from roadrisk.refit.silences import without_silences
from roadrisk.risk.history import History
from roadrisk.risk.recipe import (
    Form,
    LogisticVariables,
    Recipe,
    Shape,
    Variables,
    read_recipe,
    recipe_path,
)
from roadrisk.risk.terms import Term, design
from roadrisk.risk.vocabulary import on_offer
from roadrisk_models.arrays import Bools, Floats
from roadrisk_models.codings import Curve
from roadrisk_models.glm import LOGISTIC, RatioTest, fit_glm, likelihood_ratio_test
from roadrisk_models.pooling import Prior, fit_pooled

# Each origin has this share of the incidents before it, and is validated up to the next.
_ORIGINS = (1 / 2, 2 / 3, 5 / 6)
_SIGNIFICANT = 0.05
_LEAST_GAIN_BITS = 0.002
_TESTED_RAMPS = 4
# Just enough to keep a separated class finite in the test.
_TEST_PRECISION = 0.01
# A section's own open incident says more about how reports are merged than about the road.
_NO_CANDIDATES = {"incident_here"}


@dataclass(frozen=True)
class Study:
    ranking: pl.DataFrame
    recipe: Recipe


@dataclass(frozen=True)
class _Fold:
    """Over the sample's main rows."""

    fitted: Bools
    validated: Bools
    log_odds: Floats  # of place and time, as fitted before the origin


def study_variables(history: History) -> Study:
    """Place and time stay as the variables file has them; every other variable is a candidate."""
    network, settings = history.site.network(), history.site.settings.models
    given, _ = recipe_for(read_recipe(recipe_path(history.site)), network)
    offered, roadway = on_offer(network), roadway_columns(network)
    base = {
        name: shape
        for name, shape in given.logistic.variables.items()
        if offered[name].source in (Source.PLACE, Source.TIME) and name not in roadway
    }
    candidates: dict[str, Shape] = {
        name: Form.CURVE if meaning.classes is None else Form.CLASSES
        for name, meaning in offered.items()
        if meaning.source not in (Source.PLACE, Source.TIME) and name not in _NO_CANDIDATES
    } | {name: shape for name, shape in given.logistic.variables.items() if name not in base}

    everything = Recipe(
        logistic=LogisticVariables(variables=base | candidates), multiproportional=Variables()
    )
    sample = sample_history(without_silences(history)[0], everything)
    gone = left_out(check_variables(sample, everything, shrink=True))
    trial = _Trial(Planner(sample, settings), _logistic(given, base), gone)
    plans = {
        name: plan
        for name, shape in candidates.items()
        if name not in gone and (plan := trial.planner.main_terms(name, shape))
    }
    tests = {name: trial.ratio_test(name) for name in plans}
    alone = {name: trial.validated_bits(plan) for name, plan in plans.items()}

    kept: dict[str, Shape] = {}
    rows, so_far = [], 0.0
    for name in sorted(plans, key=lambda name: -alone[name]):
        added = None
        if tests[name].p_value < _SIGNIFICANT and alone[name] > 0:
            together = [each for chosen in (*kept, name) for each in plans[chosen]]
            added = trial.validated_bits(together) - so_far
            if added >= _LEAST_GAIN_BITS:
                kept[name], so_far = candidates[name], so_far + added
        rows.append((name, *tests[name], alone[name], added, name in kept))
    schema = {
        "variable": pl.String,
        **dict.fromkeys(RatioTest._fields, pl.Float64),
        **dict.fromkeys(("validated_bits", "added_bits"), pl.Float64),
        "kept": pl.Boolean,
    }
    ranking = pl.DataFrame(rows, schema, orient="row")
    classed = _classed(given, sample, candidates, kept)
    return Study(
        ranking.with_columns(pl.col(pl.Float64).round_sig_figs(4)),
        Recipe(logistic=_logistic(given, base | kept), multiproportional=classed),
    )


class _Trial:
    """Tries candidates on top of place and time."""

    def __init__(self, planner: Planner, base: LogisticVariables, gone: set[str]) -> None:
        self.planner, sample = planner, planner.sample
        self._inputs = sample.inputs.rows(np.flatnonzero(sample.main))
        self._happened = (sample.counts[sample.main] > 0).astype(float)
        self._thinning = -float(np.log(sample.quiet_share))
        self._weights = np.where(self._happened > 0, 1.0, 1.0 / sample.quiet_share)
        plan = planner.network_terms(base, gone)
        own_terms = planner.section_terms(plan)

        times = self._inputs.times
        origins = np.quantile(times[self._happened > 0], _ORIGINS).tolist()
        self._folds = []
        for origin, end in zip(origins, [*origins[1:], np.inf], strict=True):
            earlier = sample.main & (sample.inputs.times <= origin)
            log_odds = fit_predictor(sample, earlier, plan, own_terms).log_odds(self._inputs)
            self._folds.append(_Fold(times <= origin, (times > origin) & (times <= end), log_odds))

        # The tests fit the network's terms afresh, and hold the sections' own as they are.
        whole = fit_predictor(sample, sample.main, plan, own_terms)
        self._x = design(whole.terms, self._inputs)
        self._offset = whole.log_odds(self._inputs) - self._x @ whole.coefficients + self._thinning
        self._penalty = np.repeat(whole.spreads**-2.0, [term.size for term in whole.terms])
        self._without = fit_glm(
            self._x,
            self._happened,
            LOGISTIC,
            offset=self._offset,
            penalty=self._penalty,
            start=whole.coefficients,
        )

    def ratio_test(self, name: str) -> RatioTest:
        values = self._inputs[name]
        if self._inputs.vocabulary.variables[name].classes or np.nanstd(values) == 0:
            columns = self.planner.classes(name, Form.CLASSES).columns(values)
        else:
            columns = Curve.of(values, values[:0], _TESTED_RAMPS).columns(values)
        added = columns.shape[1]
        larger = fit_glm(
            np.hstack([self._x, columns.astype(np.float32)]),
            self._happened,
            LOGISTIC,
            offset=self._offset,
            penalty=np.append(self._penalty, np.full(added, _TEST_PRECISION)),
            start=np.append(self._without.coefficients, np.zeros(added)),
            tolerance=1e-3,
        )
        return likelihood_ratio_test(self._without, larger)

    def validated_bits(self, plan: Sequence[Planned]) -> float:
        """The gain for each incident after the origins, with quiet periods at their full weight."""
        x = design([Term(), *(each.term for each in plan)], self._inputs)
        priors = [Prior(1, 1000.0, fixed=True), *(each.prior for each in plan)]
        gain, incidents = 0.0, 0.0
        for fold in self._folds:
            offset = fold.log_odds[fold.fitted] + self._thinning
            fit = fit_pooled(
                x[fold.fitted], self._happened[fold.fitted], LOGISTIC, priors, offset=offset
            )
            before, happened = fold.log_odds[fold.validated], self._happened[fold.validated]
            after = before + x[fold.validated] @ fit.coefficients
            old, new = (LOGISTIC.terms(eta, happened).log_likelihood for eta in (before, after))
            gain += float(self._weights[fold.validated] @ (new - old))
            incidents += float(happened.sum())
        return gain / max(incidents, 1.0) / np.log(2)


def _logistic(given: Recipe, shapes: dict[str, Shape]) -> LogisticVariables:
    pairs = tuple(pair for pair in given.logistic.interactions if shapes.keys() >= set(pair))
    return LogisticVariables(variables=shapes, interactions=pairs)


def _classed(
    given: Recipe, sample: Sample, candidates: dict[str, Shape], kept: dict[str, Shape]
) -> Variables:
    """The kept variables in classes: at the file's bounds, or else at the incidents' quartiles."""
    known = given.multiproportional.variables
    shapes = {name: shape for name, shape in known.items() if name not in candidates}
    for name, shape in kept.items():
        if shape in (Form.LINE, Form.CURVE):
            quartiles = np.nanquantile(sample.inputs[name][sample.counts > 0], [0.25, 0.5, 0.75])
            shape = tuple(sorted({float(f"{bound:.2g}") for bound in quartiles}))
        shapes[name] = known.get(name, shape)
    return Variables(variables=shapes)
