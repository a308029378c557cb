"""The variable study: rank every candidate, and keep those that help on later days."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import polars as pl

from roadrisk.conditions.variables import Source
from roadrisk.evaluation.trial import Trial
from roadrisk.network.network import Network
from roadrisk.refit.building import sample_history
from roadrisk.refit.checks import check_variables, left_out
from roadrisk.refit.choosing import recipe_for, roadway_columns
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
from roadrisk.risk.vocabulary import on_offer
from roadrisk_models.glm import RatioTest

_SIGNIFICANT = 0.05
_LEAST_GAIN_BITS = 0.002
# A section's own open incident says more about how reports are merged than about the road.
_NO_CANDIDATES = {"incident_here"}
_COLUMNS = {
    "variable": pl.String,
    **dict.fromkeys((*RatioTest._fields, "validated_bits", "added_bits"), pl.Float64),
    "kept": pl.Boolean,
}


@dataclass(frozen=True)
class Study:
    ranking: pl.DataFrame
    recipe: Recipe


class _Candidate(NamedTuple):
    """A variable, or an interaction that `needs` some of its variables to be kept."""

    names: tuple[str, ...]
    plan: list[Planned]
    test: RatioTest
    validated_bits: float
    needs: Sequence[str] = ()


def study_variables(history: History) -> Study:
    """Place and time stay as the variables file has them; all else is a candidate."""
    network = history.site.network()
    given, _ = recipe_for(read_recipe(recipe_path(history.site)), network)
    base, shapes = _base_and_candidates(given.logistic, network)
    crossed = [names for names in given.logistic.interactions if names not in base.interactions]
    everything = Recipe(
        logistic=LogisticVariables(variables=base.variables | shapes, interactions=tuple(crossed)),
        multiproportional=Variables(),
    )
    sample = sample_history(without_silences(history)[0], everything)
    gone = left_out(check_variables(sample, everything, shrink=True))
    planner = Planner(sample, history.site.settings.models)
    trial = Trial(planner, base, gone)

    plans = {
        name: plan
        for name, shape in shapes.items()
        if name not in gone and (plan := planner.main_terms(name, shape))
    }
    variables = [
        _Candidate(
            (name,), plan, trial.ratio_test(trial.tested_term(name)), trial.validated_bits(plan)
        )
        for name, plan in plans.items()
    ]
    interactions = []
    for names in crossed:
        needs = [name for name in names if name in shapes]
        if gone.isdisjoint(names) and plans.keys() >= set(needs):
            own = planner.interaction(names, everything.logistic.variables)
            alone = [each for name in needs for each in plans[name]]
            test = trial.ratio_test(own.term, beside=[trial.tested_term(name) for name in needs])
            bits = trial.validated_bits([*alone, own]) - trial.validated_bits(alone)
            interactions.append(_Candidate(names, [own], test, bits, needs))

    ranked = [
        candidate
        for group in (variables, interactions)
        for candidate in sorted(group, key=lambda each: -each.validated_bits)
    ]
    ranking = pl.DataFrame(list(_chosen(trial, ranked)), _COLUMNS, orient="row")
    kept = [each.names for each, chosen in zip(ranked, ranking["kept"], strict=True) if chosen]
    kept_shapes = {names[0]: shapes[names[0]] for names in kept if len(names) == 1}
    logistic = LogisticVariables(
        variables=base.variables | kept_shapes,
        interactions=(*base.interactions, *(names for names in kept if len(names) > 1)),
    )
    return Study(
        ranking.with_columns(pl.col(pl.Float64).round_sig_figs(4)),
        Recipe(logistic=logistic, multiproportional=_classed(given, sample, shapes, kept_shapes)),
    )


def _base_and_candidates(
    given: LogisticVariables, network: Network
) -> tuple[LogisticVariables, dict[str, Shape]]:
    offered, roadway = on_offer(network), roadway_columns(network)
    fixed = {name for name, each in offered.items() if each.source in (Source.PLACE, Source.TIME)}
    base = {n: shape for n, shape in given.variables.items() if n in fixed and n not in roadway}
    candidates: dict[str, Shape] = {
        name: Form.CURVE if meaning.classes is None else Form.CLASSES
        for name, meaning in offered.items()
        if name not in fixed | _NO_CANDIDATES
    } | {name: shape for name, shape in given.variables.items() if name not in base}
    crossed = tuple(names for names in given.interactions if base.keys() >= set(names))
    return LogisticVariables(variables=base, interactions=crossed), candidates


def _chosen(trial: Trial, ranked: Sequence[_Candidate]) -> Iterator[tuple[object, ...]]:
    """The ranking's rows. Each candidate in turn is kept if it adds to those kept before it."""
    kept: set[str] = set()
    plan: list[Planned] = []
    so_far = 0.0
    for each in ranked:
        name, added = ":".join(each.names), None
        if each.test.p_value < _SIGNIFICANT and each.validated_bits > 0 and kept >= set(each.needs):
            added = trial.validated_bits([*plan, *each.plan]) - so_far
            if added >= _LEAST_GAIN_BITS:
                kept.add(name)
                plan, so_far = [*plan, *each.plan], so_far + added
        yield name, *each.test, each.validated_bits, added, name in kept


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
