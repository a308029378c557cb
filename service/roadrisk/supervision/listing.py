"""The stored models as people see them: a list, and one in full."""

from typing import Any

import sqlalchemy as sa
from pydantic import BaseModel, Field

from roadrisk.alarms.budget import stored_budget
from roadrisk.evaluation.results import Estimate, Evaluation
from roadrisk.risk.fitted import Note
from roadrisk.risk.ratios import RateRatio, rate_ratios
from roadrisk.risk.registry import FitCause, active_version, stored_model
from roadrisk.settings.models import Pooling
from roadrisk.site import Site
from roadrisk.store.tables.models import models
from roadrisk.times import iso

# Stored in place of an evaluation once a twin has proved impossible, so that none is tried again.
NO_SKILL = ""
_without_document = sa.select(*(column for column in models.c if column.name != "document"))


class ModelSummary(BaseModel):
    version: int
    active: bool
    cause: FitCause
    fitted: str
    start: str
    end: str
    periods: int
    incidents: int
    verdict: str | None = Field(description="What the check before going live found")
    bits: Estimate | None = Field(description="Of a twin, on the latest days, which it never saw")
    baseline_bits: Estimate | None


class ModelDetail(ModelSummary):
    pooling: Pooling
    uses_traffic: bool
    variables: list[str]
    types: list[str]
    notes: list[Note]
    threshold: str | None = Field(description="The alarm threshold, in words")
    skill: Evaluation | None = Field(description="The twin's whole evaluation")
    ratios: list[RateRatio]


def list_models(site: Site, limit: int | None = None, offset: int = 0) -> list[ModelSummary]:
    """The latest first."""
    query = _without_document.order_by(models.c.version.desc()).limit(limit).offset(offset)
    with site.db.read() as connection:
        active = active_version(connection)
        return [_summary(site, row, active) for row in connection.execute(query)]


def model_summary(site: Site, version: int) -> ModelSummary:
    return _summary(site, *_row(site, version))


def model_detail(site: Site, version: int, *, sections: bool = False) -> ModelDetail:
    model = stored_model(site, version)
    row, active = _row(site, version)
    budget = stored_budget(site, version)
    return ModelDetail(
        **dict(_summary(site, row, active)),
        pooling=model.pooling,
        uses_traffic=model.live is not None,
        variables=model.variables_used(),
        types=list(model.types.names),
        notes=list(model.notes),
        threshold=budget.sentence() if budget else None,
        skill=_skill(row.skill),
        ratios=list(rate_ratios(model, sections=sections)),
    )


def active_skill(site: Site) -> Evaluation | None:
    with site.db.read() as connection:
        active = models.c.version == active_version(connection)
        return _skill(connection.scalar(sa.select(models.c.skill).where(active)))


def record_skill(connection: sa.Connection, version: int, skill: Evaluation | None) -> None:
    text = skill.model_dump_json() if skill else NO_SKILL
    connection.execute(models.update().where(models.c.version == version).values(skill=text))


def _row(site: Site, version: int) -> tuple[sa.Row[Any], int | None]:
    with site.db.read() as connection:
        row = connection.execute(_without_document.where(models.c.version == version)).one()
        return row, active_version(connection)


def _skill(text: str | None) -> Evaluation | None:
    return Evaluation.model_validate_json(text) if text else None


def _summary(site: Site, row: sa.Row[Any], active: int | None) -> ModelSummary:
    skill = _skill(row.skill)
    return ModelSummary(
        version=row.version,
        active=row.version == active,
        cause=row.cause,
        fitted=iso(row.fitted_time, site.zone),
        start=iso(row.start_time, site.zone),
        end=iso(row.end_time, site.zone),
        periods=row.periods,
        incidents=row.incidents,
        verdict=row.verdict,
        bits=skill.model.bits if skill else None,
        baseline_bits=skill.baseline.bits if skill else None,
    )
