"""Fit the logistic predictors: with traffic, without it, and from place and time alone."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from roadrisk.conditions.variables import Source
from roadrisk.refit.planning import Planned, Planner
from roadrisk.refit.sampling import Sample
from roadrisk.risk.terms import Predictor, design
from roadrisk_models.arrays import Bools, Floats
from roadrisk_models.families import LOGISTIC
from roadrisk_models.pooling import SectionColumns, fit_pooled

# From this share of incidents without traffic on, they are worth a fit of their own.
_WORTH_BORROWING = 0.25


class Predictors(NamedTuple):
    live: Predictor | None
    fallback: Predictor
    place_and_time: Predictor | None


def fit_predictors(planner: Planner, plan: Sequence[Planned]) -> Predictors:
    sample, fewest = planner.sample, planner.settings.min_incidents
    blind = [each for each in plan if Source.TRAFFIC not in planner.sources(each.term)]
    plain = [each for each in blind if planner.sources(each.term) <= {Source.PLACE, Source.TIME}]

    def fit(terms: Sequence[Planned], rows: Bools, known: Predictor | None = None) -> Predictor:
        return fit_predictor(sample, rows, terms, planner.section_terms(terms), known)

    live = None
    seen, unseen = sample.main & sample.inputs.live, sample.main & ~sample.inputs.live
    with_traffic, without = (int(np.count_nonzero(sample.counts[rows])) for rows in (seen, unseen))
    if with_traffic >= fewest:
        # A log that is longer than the traffic history knows the places and hours better.
        borrow = without >= max(fewest, _WORTH_BORROWING * (with_traffic + without))
        live = fit(plan, seen, fit(blind, unseen) if borrow else None)
    place_and_time = fit(plain, sample.main) if len(plain) < len(blind) else None
    return Predictors(live, fit(blind, sample.main), place_and_time)


def fit_predictor(
    sample: Sample,
    rows: Bools,
    plan: Sequence[Planned],
    section_plan: Sequence[Planned],
    known: Predictor | None = None,
) -> Predictor:
    """Fit on some of the sample's main rows.

    With `known`, fitted on other rows and on the leading terms, the coefficients are shrunk
    toward its own instead of toward zero.
    """
    inputs = sample.inputs.rows(np.flatnonzero(rows))
    happened = (sample.counts[rows] > 0).astype(np.float64)
    terms, section_terms = (tuple(each.term for each in part) for part in (plan, section_plan))
    place = np.argsort(sample.road_order)
    sections = SectionColumns(
        design(section_terms, inputs),
        place[inputs.sections],
        sample.linked,
        [each.prior for each in section_plan],
    )
    # Thinning the quiet periods raises the sample's odds by a known factor.
    offset = (known.log_odds(inputs) if known else inputs["log_length"]) - np.log(
        sample.quiet_share
    )
    fit = fit_pooled(
        design(terms, inputs),
        happened,
        LOGISTIC,
        [each.prior for each in plan],
        sections if section_plan else None,
        offset=offset,
    )

    size = sections.z.shape[1]
    effects, effect_covariances = (
        np.zeros((len(place) + 1, size)),
        np.zeros((len(place) + 1, size, size)),
    )
    if section_plan:
        effects[:-1], effect_covariances[:-1] = fit.effects[place], fit.effect_covariances[place]
        sizes = [term.size for term in section_terms]
        effect_covariances[-1] = np.diag(np.repeat(fit.effect_spreads**2, sizes))
    return Predictor(
        terms=terms,
        coefficients=_plus(fit.coefficients, known.coefficients if known else None),
        covariance=fit.covariance,
        spreads=fit.spreads,
        section_terms=section_terms,
        effects=_plus(effects, known.effects if known else None),
        effect_covariances=_plus(effect_covariances, known.effect_covariances if known else None),
        effect_spreads=fit.effect_spreads,
        effect_correlations=fit.effect_correlations,
        incidents=int(happened.sum()) + (known.incidents if known else 0),
        converged=fit.converged,
    )


def _plus(whole: Floats, leading: Floats | None) -> Floats:
    total = whole.copy()
    if leading is not None:
        total[tuple(slice(size) for size in leading.shape)] += leading
    return total
