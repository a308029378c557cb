"""Fit the logistic predictors: with traffic, without it, and from place and time alone."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from roadrisk.conditions.variables import Source
from roadrisk.refit.planning import Planned, Planner
from roadrisk.refit.sampling import Sample
from roadrisk.refit.steps import with_steps
from roadrisk.risk.terms import Predictor, design, spans, width
from roadrisk_models.arrays import Bools, Floats
from roadrisk_models.families import LOGISTIC
from roadrisk_models.multiproportional import fit_multiproportional
from roadrisk_models.pooling import Prior, SectionColumns, fit_pooled

# From this share of incidents without traffic on, the model with traffic learns from them too.
_WORTH_BORROWING = 0.05
# How many sampled periods' worth of weight the wider mean has in a section's usual traffic risk.
_USUAL_STRENGTH = 10.0


class Predictors(NamedTuple):
    live: Predictor | None
    fallback: Predictor
    place_and_time: Predictor | None


def fit_predictors(planner: Planner, plan: Sequence[Planned]) -> Predictors:
    sample = planner.sample
    blind = [each for each in plan if Source.TRAFFIC not in planner.sources(each.term)]
    plain = [each for each in blind if planner.sources(each.term) <= {Source.PLACE, Source.TIME}]

    def fit(terms: Sequence[Planned]) -> Predictor:
        return fit_predictor(sample, sample.main, terms, planner.section_terms(terms))

    return Predictors(
        _fit_with_traffic(planner, plan, sample.main) if len(blind) < len(plan) else None,
        fit(blind),
        fit(plain) if len(plain) < len(blind) else None,
    )


def _fit_with_traffic(planner: Planner, plan: Sequence[Planned], rows: Bools) -> Predictor | None:
    sample, section_plan = planner.sample, planner.section_terms(plan)
    seen = rows & sample.inputs.live
    with_traffic, incidents = (np.count_nonzero(sample.counts[each]) for each in (seen, rows))
    if with_traffic < planner.settings.min_incidents:
        return None
    first = fit_predictor(sample, seen, plan, section_plan)
    stepped = with_steps(sample, seen, plan, first)
    if 1 - with_traffic / incidents >= _WORTH_BORROWING:
        # Incidents without readings, such as those of an older log, still tell of places and hours.
        usual = _usual_traffic_effect(planner, first)
        return fit_predictor(sample, rows, stepped, section_plan, usual)
    return fit_predictor(sample, seen, stepped, section_plan) if len(stepped) > len(plan) else first


def _usual_traffic_effect(planner: Planner, predictor: Predictor) -> Floats:
    """For each sampled period, the log of traffic's mean factor on that section at that time."""
    sample, inputs = planner.sample, planner.sample.inputs
    quiet = np.flatnonzero(sample.main & inputs.live & (sample.counts == 0))
    parts = predictor.parts(inputs.rows(quiet))
    effect = sum(part for term, part in parts if Source.TRAFFIC in planner.sources(term))
    hours = (inputs["rest_day"] * 24 + inputs["hour"]).astype(np.intp)
    classes = np.column_stack([inputs.sections, hours, inputs.sections * 16 + hours // 3])
    usual = fit_multiproportional(
        classes[quiet],
        np.exp(effect),
        np.ones(len(quiet)),
        classes.max(axis=0) + 1,
        strength=_USUAL_STRENGTH,
        max_sweeps=10,
    )
    return np.log(usual.expected(classes, np.ones(len(classes))))


def fit_predictor(
    sample: Sample,
    rows: Bools,
    plan: Sequence[Planned],
    section_plan: Sequence[Planned],
    unseen_traffic: Floats | None = None,
) -> Predictor:
    """Fit on some of the sample's main rows.

    Where a period has no traffic, `unseen_traffic` [all rows] stands in for the traffic terms.
    """
    inputs = sample.inputs.rows(np.flatnonzero(rows))
    happened = (sample.counts[rows] > 0).astype(np.float64)
    terms, section_terms = (tuple(each.term for each in part) for part in (plan, section_plan))
    priors = [each.prior for each in plan]
    # Thinning the quiet periods raises the sample's odds by a known factor.
    offset = inputs["log_length"] - np.log(sample.quiet_share)
    x = design(terms, inputs, spare=unseen_traffic is not None)
    if all(prior.fixed for prior in priors):
        x = x.astype(np.float64)
    if unseen_traffic is not None:
        unseen, meanings = ~inputs.live, sample.vocabulary.variables
        for term, span in spans(terms):
            if any(meanings[name].source is Source.TRAFFIC for name in term.variables):
                x[unseen, span] = 0.0
        # Such periods may have a level of their own, which must not move that of the others.
        x[:, -1], priors = unseen, [*priors, Prior(1, 0.5)]
        offset = offset + np.where(unseen, unseen_traffic[rows], 0.0)

    place = np.argsort(sample.road_order)
    sections = SectionColumns(
        design(section_terms, inputs),
        place[inputs.sections],
        sample.linked,
        [each.prior for each in section_plan],
    )
    fit = fit_pooled(
        x, happened, LOGISTIC, priors, sections if section_plan else None, offset=offset
    )

    own = slice(width(terms))
    size = sections.z.shape[1]
    effects, covariances = np.zeros((len(place) + 1, size)), np.zeros((len(place) + 1, size, size))
    if section_plan:
        effects[:-1], covariances[:-1] = fit.effects[place], fit.effect_covariances[place]
        # A section added later is an average one, whose rate lies above that of the median.
        effects[-1, 0] = np.log(np.exp(fit.effects[:, 0]).mean())
        covariances[-1] = np.diag(np.repeat(fit.effect_spreads**2, [t.size for t in section_terms]))
    return Predictor(
        terms=terms,
        coefficients=fit.coefficients[own],
        covariance=fit.covariance[own, own],
        spreads=fit.spreads[: len(terms)],
        section_terms=section_terms,
        effects=effects,
        effect_covariances=covariances,
        effect_overlap=fit.effect_overlap[:, own],
        effect_spreads=fit.effect_spreads,
        effect_correlations=fit.effect_correlations,
        incidents=int(happened.sum()),
        converged=fit.converged,
    )
