"""Try terms on top of place and time: by a likelihood-ratio test, and on later days."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from roadrisk.refit.logistic import fit_predictor
from roadrisk.refit.planning import Planned, Planner
from roadrisk.risk.recipe import Form, LogisticVariables
from roadrisk.risk.terms import Term, design
from roadrisk_models.arrays import Bools, Floats
from roadrisk_models.codings import Curve
from roadrisk_models.glm import LOGISTIC, GlmFit, RatioTest, fit_glm, likelihood_ratio_test
from roadrisk_models.pooling import Prior, fit_pooled

# Each origin has this share of the incidents before it, and is validated up to the next.
_ORIGINS = (1 / 2, 2 / 3, 5 / 6)
_TESTED_RAMPS = 4
# Just enough to keep a separated class finite in the test.
_TEST_PRECISION = 0.01


@dataclass(frozen=True)
class _Fold:
    """Over the sample's main rows."""

    fitted: Bools
    validated: Bools
    log_odds: Floats  # of place and time, as fitted before the origin


class Trial:
    def __init__(self, planner: Planner, base: LogisticVariables, gone: Collection[str]) -> None:
        self._planner, sample = planner, planner.sample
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
        self._start = whole.coefficients
        self._place_and_time = self._fit_with([])

    def tested_term(self, name: str) -> Term:
        """A variable in few columns: its classes, or a number as a coarse curve."""
        values = self._inputs[name]
        if self._inputs.vocabulary.variables[name].classes or np.nanstd(values) == 0:
            return Term(variables=(name,), codings=(self._planner.classes(name, Form.CLASSES),))
        return Term(variables=(name,), codings=(Curve.of(values, values[:0], _TESTED_RAMPS),))

    def ratio_test(self, term: Term, beside: Sequence[Term] = ()) -> RatioTest:
        without = self._fit_with(beside) if beside else self._place_and_time
        return likelihood_ratio_test(without, self._fit_with([*beside, term]))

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

    def _fit_with(self, terms: Sequence[Term]) -> GlmFit:
        columns = design(terms, self._inputs)
        return fit_glm(
            np.hstack([self._x, columns]),
            self._happened,
            LOGISTIC,
            offset=self._offset,
            penalty=np.append(self._penalty, np.full(columns.shape[1], _TEST_PRECISION)),
            start=np.append(self._start, np.zeros(columns.shape[1])),
            tolerance=1e-3,
        )
