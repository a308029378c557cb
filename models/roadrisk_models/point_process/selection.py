"""Term selection: in by score test, several at a time, and out by Wald test, until none is left."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.special import chdtri

from roadrisk_models.arrays import Bools, Floats
from roadrisk_models.point_process.fitting import Intensity, Likelihood
from roadrisk_models.point_process.sample import LEVEL, Sample, Term

TERMS_PER_ROUND = 12
# A candidate of which the model explains all but this share would only repeat it.
LEAST_NEW_INFORMATION = 1e-3


def select_terms(
    sample: Sample,
    candidates: Sequence[Term],
    *,
    kept: Sequence[Term] = (),
    alpha: float = 0.01,
    prior_sd: Mapping[Term, float] | None = None,
    dispersion: Mapping[Term, float] | None = None,
) -> Intensity:
    """The fit with the level, the `kept` terms and the candidates significant at `alpha`.

    `dispersion` is how many times the Poisson variance a term's score has. It weakens that term's
    tests and widens its standard error.
    """
    terms = list(dict.fromkeys([LEVEL, *kept, *candidates]))
    likelihood = Likelihood.of(sample, terms, prior_sd or {})
    inflation = np.array([(dispersion or {}).get(term, 1.0) for term in terms])
    needed = chdtri(1, alpha) * inflation
    fixed = np.array([term == LEVEL or term in kept for term in terms])

    chosen, theta = fixed.copy(), likelihood.flat_start()
    tried = set()
    while True:
        fit = likelihood.only(chosen).maximise(theta[chosen])
        theta = np.zeros(len(terms))
        theta[chosen] = fit.coefficients
        weak = _leaving(fit, chosen, fixed, needed)
        if weak.any():
            chosen = chosen & ~weak
            continue
        # The two tests can disagree about a borderline term, which would then come and go forever.
        if chosen.tobytes() in tried:
            break
        tried.add(chosen.tobytes())
        strong = _entering(*likelihood.score_and_information(theta), chosen, needed)
        if not strong.any():
            break
        chosen = chosen | strong
    scale = np.sqrt(inflation[chosen])
    return replace(fit, covariance=fit.covariance * np.outer(scale, scale))


def _leaving(fit: Intensity, chosen: Bools, fixed: Bools, needed: Floats) -> Bools:
    """Terms that fail the Wald test, each judged as if the weaker ones had already left."""
    places = np.flatnonzero(chosen)
    theta, covariance = fit.coefficients, fit.covariance
    leaving = np.zeros_like(chosen)
    while (free := np.flatnonzero(~fixed[places] & ~leaving[places])).size:
        strength = theta[free] ** 2 / np.diag(covariance)[free] / needed[places[free]]
        if strength.min() >= 1:
            break
        weakest = free[strength.argmin()]
        leaving[places[weakest]] = True
        theta, covariance = _sweep(theta, covariance, weakest)
    return leaving


def _entering(score: Floats, information: Floats, chosen: Bools, needed: Floats) -> Bools:
    """Terms that pass the score test, each judged as if the stronger ones had already entered."""
    own = np.diag(information)
    explained = np.linalg.solve(information[np.ix_(chosen, chosen)], information[chosen])
    information = information - information[:, chosen] @ explained
    entering = np.zeros_like(chosen)
    for _ in range(TERMS_PER_ROUND):
        new = np.diag(information)
        free = np.flatnonzero(~chosen & ~entering & (new > LEAST_NEW_INFORMATION * own))
        strength = score[free] ** 2 / new[free] / needed[free]
        if not free.size or strength.max() < 1:
            break
        strongest = free[strength.argmax()]
        entering[strongest] = True
        score, information = _sweep(score, information, strongest)
    return entering


def _sweep(vector: Floats, matrix: Floats, pivot: int) -> tuple[Floats, Floats]:
    """A normal vector and its covariance, given that one of its elements is zero."""
    slope = matrix[pivot] / matrix[pivot, pivot]
    return vector - slope * vector[pivot], matrix - np.outer(slope, matrix[pivot])
