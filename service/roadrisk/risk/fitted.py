"""A fitted model: everything that a prediction needs, as one JSON document."""

from enum import StrEnum
from typing import Literal, Self

import numpy as np
import orjson
from pydantic import Field
from scipy.special import softmax

from roadrisk.errors import Conflict
from roadrisk.risk.capacity import Blockage
from roadrisk.risk.inputs import Inputs
from roadrisk.risk.recipe import Recipe
from roadrisk.risk.stored import Array, Stored, Symmetric
from roadrisk.risk.terms import Predictor, Term, spans, width
from roadrisk.risk.vocabulary import Vocabulary
from roadrisk.settings.models import Pooling
from roadrisk.times import HOUR_S, PERIOD_S
from roadrisk_models.arrays import Floats
from roadrisk_models.codings import Classes

HORIZONS_MIN = (5, 15, 30, 60)
PERIOD_H = PERIOD_S / HOUR_S


class DamagedModel(Conflict):
    """A stored model that this release cannot read."""


class Fault(StrEnum):
    """What the checks before a fit can find."""

    UNKNOWN = "unknown"
    ABSENT = "absent"
    NO_VARIANCE = "no_variance"
    MOSTLY_MISSING = "mostly_missing"
    COLLINEAR = "collinear"
    SEPARATED = "separated"
    FEW_INCIDENTS = "few_incidents"
    SILENT_LOG = "silent_log"
    NOT_CONVERGED = "not_converged"


class Note(Stored):
    fault: Fault
    variable: str
    left_out: bool
    text: str


class Factor(Stored):
    variable: str
    classes: Classes
    coefficients: Array
    incidents: Array  # in each class
    strength: float


class Proportions(Stored):
    """The multiproportional model: a rate for each km and hour, times one coefficient a factor."""

    rate_per_km_h: float
    factors: tuple[Factor, ...]

    def probability(self, inputs: Inputs) -> Floats:
        mean = np.exp(inputs["log_length"]) * PERIOD_H * self.rate_per_km_h * np.ones(inputs.shape)
        for factor in self.factors:
            codes = factor.classes.codes(inputs[factor.variable])
            mean *= np.append(factor.coefficients, 1.0)[codes]
        return -np.expm1(-mean)


class TypeModel(Stored):
    """The multinomial logit of an incident's type, given that there is one."""

    names: tuple[str, ...]
    incidents: tuple[int, ...]
    terms: tuple[Term, ...]
    coefficients: Array  # [p, types]
    covariances: Symmetric  # [types, p, p]

    def shares(self, inputs: Inputs) -> Floats:
        """[..., types], adding up to 1."""
        eta = np.zeros((*inputs.shape, len(self.names)))
        for term, span in spans(self.terms):
            eta += term.columns(inputs) @ self.coefficients[span]
        return softmax(eta, axis=-1)


class Correction(Stored):
    """What one horizon adds to the log odds: a shift, and a share of the present excess risk."""

    shift: float = 0.0
    fading: float = 0.0


class Horizon(Stored):
    """Of a first incident after the horizon before this one, and within `minutes`."""

    minutes: int
    live: Correction
    fallback: Correction


class FittedModel(Stored):
    """Fitted on the periods from `start` up to `end`."""

    format: Literal[1] = 1
    # Given by the store; 0 before that.
    version: int = Field(0, exclude=True)
    start: int
    end: int
    periods: int
    incidents: int
    pooling: Pooling
    recipe: Recipe
    vocabulary: Vocabulary
    notes: tuple[Note, ...]

    # With traffic; without it; and from place and time alone, if that differs from the fallback.
    live: Predictor | None
    fallback: Predictor
    place_and_time: Predictor | None
    live_proportions: Proportions | None
    fallback_proportions: Proportions
    # [sections + 1]: the mean probability over an ordinary week, for each km.
    usual_per_km: Array
    horizons: tuple[Horizon, ...]
    types: TypeModel
    blockage: Blockage

    @property
    def baseline(self) -> Predictor:
        return self.place_and_time or self.fallback

    def variables_used(self) -> list[str]:
        """By the logistic model."""
        terms = (self.live or self.fallback).terms
        return list(dict.fromkeys(name for term in terms for name in term.variables))

    def document(self) -> str:
        return orjson.dumps(self.model_dump(), option=orjson.OPT_SERIALIZE_NUMPY).decode()

    @classmethod
    def from_document(cls, document: str, version: int) -> "FittedModel":
        try:
            return cls.model_validate(orjson.loads(document) | {"version": version})._checked()
        except (ValueError, TypeError, IndexError):
            raise DamagedModel(
                f"Model {version} is damaged, or from a later release of roadrisk. "
                "Upgrade, activate another model, or run `roadrisk fit`."
            ) from None

    def _checked(self) -> Self:
        rows = len(self.vocabulary.section_ids) + 1
        shapes: list[tuple[Floats, tuple[int, ...]]] = [(self.usual_per_km, (rows,))]
        for predictor in filter(None, (self.live, self.fallback, self.place_and_time)):
            shapes += [
                (predictor.coefficients, (width(predictor.terms),)),
                (predictor.effects, (rows, width(predictor.section_terms))),
            ]
        if not all(values.shape == shape and np.isfinite(values).all() for values, shape in shapes):
            raise ValueError("its arrays lack numbers, or do not fit each other")
        return self
