"""Check a refit before it goes live, by a twin that was fitted without the latest days."""

from dataclasses import dataclass

import numpy as np

from roadrisk.errors import Conflict
from roadrisk.evaluation.comparing import compare
from roadrisk.evaluation.days import midnight
from roadrisk.evaluation.evaluating import evaluate
from roadrisk.evaluation.results import Evaluation
from roadrisk.refit.building import build_model, history_until
from roadrisk.risk.fitted import Fault, FittedModel
from roadrisk.risk.history import History
from roadrisk.site import Site
from roadrisk.times import DAY_S
from roadrisk_models.errors import CannotFit
from roadrisk_models.skill import FEWEST_DAYS

# Of a short history, so that the twin keeps most of it.
_MOST_HELD_OUT = 0.25


@dataclass(frozen=True)
class Twin:
    model: FittedModel
    unseen: History
    skill: Evaluation


@dataclass(frozen=True)
class Check:
    passed: bool
    reason: str
    skill: Evaluation | None = None


def fit_twin(site: Site, model: FittedModel) -> Twin | None:
    """None if there are too few incidents to fit it on, or none to score it on."""
    span_days = (model.end - model.start) / DAY_S
    days = min(site.settings.models.check_days, max(FEWEST_DAYS, round(_MOST_HELD_OUT * span_days)))
    split = midnight(model.end, site.zone, -days)
    unseen = History.of(site, split, model.end)
    try:
        twin = build_model(history_until(site, split), model.recipe)
        return Twin(twin, unseen, evaluate(twin, unseen))
    except (CannotFit, Conflict):
        return None


def check_refit(site: Site, new: FittedModel, current: FittedModel | None) -> Check:
    if fault := _unsound(new):
        return Check(False, f"The fit is unsound. {fault}")
    twin = fit_twin(site, new)
    if twin is None:
        return Check(True, "The fit is sound. There are too few incidents to check it by a twin.")
    if current is None:
        return Check(True, "The fit is sound, and no model was active.", twin.skill)

    # The current model would have an unfair lead on the days that it was fitted on.
    rival, name = current, f"model {current.version}"
    unseen = twin.unseen.between(current.end, twin.unseen.end)
    try:
        if unseen.end - unseen.start < FEWEST_DAYS * DAY_S:
            rival = build_model(history_until(site, twin.model.end), current.recipe)
            unseen, name = twin.unseen, f"a twin of {name}"
        comparison = compare(rival, twin.model, unseen)
    except (CannotFit, Conflict):
        return Check(
            True, "The fit is sound. There are too few incidents to compare by.", twin.skill
        )
    worse = comparison.second_is_clearly_worse
    return Check(
        not worse,
        f"Its twin is {'' if worse else 'not '}clearly worse than {name}: "
        f"{comparison.gain_bits.text('+.2f')} bits on the {comparison.incidents:,} incidents "
        f"from {comparison.start[:10]}.",
        twin.skill,
    )


def _unsound(model: FittedModel) -> str | None:
    for note in model.notes:
        if note.fault is Fault.NOT_CONVERGED:
            return note.text
    if not (np.isfinite(model.usual_per_km).all() and model.usual_per_km.min() > 0):
        return "It holds an incident to be impossible on some section."
    return None
