"""Build a whole model from a site's history. Nothing is stored here."""

import numpy as np

from roadrisk.conditions.variables import Source
from roadrisk.errors import Conflict
from roadrisk.log.coverage import coverage
from roadrisk.refit.checks import check_variables, left_out
from roadrisk.refit.choosing import recipe_for
from roadrisk.refit.horizons import fit_horizons
from roadrisk.refit.incident_types import fit_types, with_common_types
from roadrisk.refit.logistic import Predictors, fit_predictors
from roadrisk.refit.planning import Planner
from roadrisk.refit.proportions import fit_proportions
from roadrisk.refit.sampling import Sample, draw_sample
from roadrisk.refit.silences import without_silences
from roadrisk.refit.usual_risk import usual_per_km
from roadrisk.risk.capacity import Blockage
from roadrisk.risk.fitted import Fault, FittedModel, Note
from roadrisk.risk.history import History
from roadrisk.risk.recipe import Recipe, read_recipe, recipe_path
from roadrisk.settings.models import ModelsSettings
from roadrisk.site import Site
from roadrisk.times import DAY_S, iso
from roadrisk_models.errors import CannotFit

_INCIDENTS_A_COEFFICIENT = 10


def history_until(site: Site, until: int | None) -> History:
    """What a fit may use: nothing from `until` on."""
    if not len(site.network()):
        raise Conflict("The site has no sections. Load them with `roadrisk import sections FILE`.")
    covered = coverage(site, until)
    end = covered.end if until is None else min(until, covered.end)
    return History.of(site, end - site.settings.models.history_days * DAY_S, end, covered)


def sample_history(history: History, recipe: Recipe) -> Sample:
    """The sample for a recipe that `recipe_for` has fitted to the network."""
    _require_incidents(history, history.incidents.height)
    sample = draw_sample(history, recipe.names(), history.site.settings.models.seed)
    _require_incidents(history, int(np.count_nonzero(sample.counts)))
    return sample


def build_model(history: History, recipe: Recipe | None = None) -> FittedModel:
    """Fit both models; by default on the variables of the site's variables file."""
    site, settings = history.site, history.site.settings.models
    recipe, notes = recipe_for(recipe or read_recipe(recipe_path(site)), site.network())
    history, silences = without_silences(history)
    sample = sample_history(history, recipe)
    notes += silences + check_variables(sample, recipe, shrink=settings.shrink)
    gone, meanings = left_out(notes), sample.vocabulary.variables

    planner = Planner(sample, settings)
    predictors = fit_predictors(planner, planner.network_terms(recipe.logistic, gone))
    notes += _notes_on(predictors, sample, settings)

    factors = {n: shape for n, shape in recipe.multiproportional.variables.items() if n not in gone}
    blind = {n: shape for n, shape in factors.items() if meanings[n].source is not Source.TRAFFIC}
    live_rows = sample.main & sample.inputs.live
    incidents = with_common_types(history.incidents)
    telling = [name for name in recipe.logistic.variables if name not in {*gone, "date"}]
    types = fit_types(planner, incidents, telling)
    return FittedModel(
        start=history.start,
        end=history.end,
        periods=int(sample.section_periods.sum()),
        incidents=int(sample.counts.sum()),
        pooling=settings.pooling,
        recipe=recipe,
        vocabulary=sample.vocabulary,
        notes=tuple(notes),
        live=predictors.live,
        fallback=predictors.fallback,
        place_and_time=predictors.place_and_time,
        live_proportions=fit_proportions(planner, factors, live_rows) if predictors.live else None,
        fallback_proportions=fit_proportions(planner, blind, sample.main),
        usual_per_km=usual_per_km(
            history, sample, predictors.place_and_time or predictors.fallback
        ),
        horizons=fit_horizons(sample, predictors),
        types=types,
        blockage=Blockage.of(incidents, types.names, settings.default_duration_min),
    )


def _require_incidents(history: History, count: int) -> None:
    needed = history.site.settings.models.min_incidents
    if count < needed:
        before = f" before {iso(history.end, history.site.zone)}" if count else ""
        raise CannotFit(
            f"A fit needs {needed} verified incidents on sections, in periods that the log "
            f"covers, and there are {count}{before}: {needed - count} more are needed. Import a "
            "longer log, or fit up to a later time."
        )


def _notes_on(predictors: Predictors, sample: Sample, settings: ModelsSettings) -> list[Note]:
    notes, needed = [], settings.min_incidents
    if predictors.live is None and sample.inputs.live.any():
        count = np.count_nonzero(sample.counts[sample.inputs.live])
        text = (
            f"Traffic is left out: {count} incidents have readings and {needed} are needed. "
            "Until a later fit, every probability is a fallback."
        )
        notes.append(Note(fault=Fault.FEW_INCIDENTS, variable="traffic", left_out=True, text=text))
    fullest = predictors.live or predictors.fallback
    width = len(fullest.coefficients)
    if not settings.shrink and fullest.incidents < _INCIDENTS_A_COEFFICIENT * width:
        text = (
            f"Without shrinkage, {width} coefficients need about "
            f"{_INCIDENTS_A_COEFFICIENT * width:,} incidents, and there are {fullest.incidents:,}. "
            "Use fewer variables, or set models.shrink = true."
        )
        notes.append(Note(fault=Fault.FEW_INCIDENTS, variable="all", left_out=False, text=text))
    for name, predictor in zip(predictors._fields, predictors, strict=True):
        if predictor and not (predictor.converged and np.isfinite(predictor.covariance).all()):
            text = f"The {name} fit did not converge. Try fewer variables, or models.shrink = true."
            notes.append(Note(fault=Fault.NOT_CONVERGED, variable=name, left_out=False, text=text))
    return notes
