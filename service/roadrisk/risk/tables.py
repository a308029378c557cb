"""Predictions over a stretch of history, as the rows of a table."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from roadrisk.conditions.export import section_periods
from roadrisk.conditions.history import scenes
from roadrisk.conditions.scene import Scene
from roadrisk.kinds import ModelKind, Status
from roadrisk.risk.capacity import vehicles_lost
from roadrisk.risk.fitted import FittedModel
from roadrisk.risk.horizons import horizon_probabilities
from roadrisk.risk.inputs import scene_inputs
from roadrisk.risk.predicting import predict
from roadrisk.risk.uncertainty import interval, unfamiliar
from roadrisk.site import Site
from roadrisk_models.arrays import Floats


def prediction_frames(
    site: Site,
    model: FittedModel | None,
    start: int,
    end: int,
    kind: ModelKind = ModelKind.LOGISTIC,
    *,
    details: bool = False,
) -> Iterator[pl.DataFrame]:
    """One row for each section and period, from what was known at the period's start."""
    statuses = pl.Series("status", list(map(str, Status)))
    for scene in scenes(site, start, end):
        risk = predict(model, scene, kind)
        rows = section_periods(scene.network.section_ids, scene.times).with_columns(
            _column("probability", risk.probability),
            statuses.gather(risk.status.ravel()),
            _column("relative_risk", risk.relative_risk),
        )
        yield rows.with_columns(_details(model, scene)) if details and model else rows


def _details(model: FittedModel, scene: Scene) -> Iterator[pl.Series]:
    inputs = scene_inputs(model.vocabulary, scene)
    for name, bound in zip(("lower", "upper"), interval(model, inputs), strict=True):
        yield _column(name, bound)
    (_, probability), *longer = horizon_probabilities(model, inputs).items()
    for minutes, within in longer:
        yield _column(f"within_{minutes}_min", within)
    shares = model.types.shares(inputs)
    for place, name in enumerate(model.types.names):
        yield _column(f"probability_{name}", probability * shares[..., place])
    _, lost_min = model.blockage.given_incident(scene.network.lanes, shares)
    lost = vehicles_lost(scene.network.capacity_vph, lost_min)
    yield _column("expected_loss_vehicles", probability * lost)
    names = np.full(scene.shape, "", object)
    for name, where in unfamiliar(model, inputs).items():
        names[where] += f" {name}"
    yield pl.Series("unfamiliar", names.ravel(), pl.String).str.strip_chars().replace("", None)


def _column(name: str, values: Floats) -> pl.Series:
    return pl.Series(name, values.ravel(), nan_to_null=True).round_sig_figs(7)
