"""Offer a sharp step beside a curve, where the first fit shows that risk jumps at one value.

A spline can only lean across a threshold between two of its knots, and wavers elsewhere to do so.
"""

from collections.abc import Sequence

import numpy as np

from roadrisk.refit.planning import Planned
from roadrisk.refit.sampling import Sample
from roadrisk.risk.terms import Predictor, Term, spans
from roadrisk_models.arrays import Bools
from roadrisk_models.codings import Curve
from roadrisk_models.pooling import Prior
from roadrisk_models.steps import likeliest_step

# In log-likelihood. A weaker step is too often the echo of another variable's smooth effect.
_LEAST_GAIN = 12.0
# Its place and its height.
_STEP_FREEDOM = 2


def with_steps(
    sample: Sample, rows: Bools, plan: Sequence[Planned], first: Predictor
) -> list[Planned]:
    """The plan that `first` was fitted to on these rows, with the steps that they call for."""
    inputs, happened = sample.inputs.rows(np.flatnonzero(rows)), sample.counts[rows] > 0
    weights = np.where(happened, 1.0, 1.0 / sample.quiet_share)
    expected = weights * np.exp(first.log_odds(inputs))

    def step_beside(name: str) -> list[Planned]:
        values = inputs[name]
        known = ~np.isnan(values)
        effect, freedom = np.zeros(len(values)), 0.0
        for (term, span), spread in zip(spans(first.terms), first.spreads, strict=True):
            if term.variables == (name,):
                effect += term.effect(inputs, first.coefficients[span])
                freedom += term.size - np.trace(first.covariance[span, span]) / spread**2
        without = (expected / np.exp(effect))[known]
        step = likeliest_step(values[known], happened[known], without)
        level = np.log(expected[known].sum() / without.sum())
        curves_gain = float((effect[happened & known] - level).sum())
        # By Akaike's criterion, the step alone must beat the curve and its line.
        if step is None or step.gain < max(_LEAST_GAIN, curves_gain - freedom + _STEP_FREEDOM):
            return []
        coding = Curve.through(values, np.array([step.low, step.high]))
        return [Planned(Term(variables=(name,), codings=(coding,)), Prior(1, 1.0))]

    stepped = []
    for each in plan:
        is_curve = [coding.kind for coding in each.term.codings] == ["curve"]
        if is_curve and not each.prior.fixed and each.term.name != "date":
            stepped += step_beside(each.term.name)
        stepped.append(each)
    return stepped
