"""The stored models, the choice of the active one, refits, and the scores of live predictions."""

from typing import Annotated

from fastapi import APIRouter, Depends, Query

from roadrisk.api.guard import Actor, Role, require
from roadrisk.api.shapes import Id, Page, PagingDep
from roadrisk.api.wiring import SiteDep
from roadrisk.risk import registry
from roadrisk.supervision.listing import (
    ModelDetail,
    ModelSummary,
    list_models,
    model_detail,
    model_summary,
)
from roadrisk.supervision.refits import Refit, ask_for_refit, list_refits
from roadrisk.supervision.scores import LiveScores, live_scores

router = APIRouter(tags=["models"])

_VIEWER = [Depends(require(Role.VIEWER))]
Admin = Annotated[Actor, Depends(require(Role.ADMIN))]


@router.get("/models", dependencies=_VIEWER)
def get_models(site: SiteDep, paging: PagingDep) -> Page[ModelSummary]:
    """The latest first."""
    return paging.page(list_models(site, paging.fetch, paging.offset))


@router.get("/models/scores", dependencies=_VIEWER)
def get_scores(site: SiteDep) -> LiveScores:
    """The kept live predictions of recent days, scored against the incidents that followed."""
    return live_scores(site)


@router.get("/models/refits", dependencies=_VIEWER)
def get_refits(site: SiteDep, paging: PagingDep) -> Page[Refit]:
    """The latest first."""
    return paging.page(list_refits(site, paging.fetch, paging.offset))


@router.post("/models/refits", status_code=202)
def post_refit(site: SiteDep, actor: Admin) -> Refit:
    """Queue a refit. It starts within a minute, and goes live only if it passes its check."""
    return ask_for_refit(site, registry.FitCause.REQUEST, actor.name)


@router.post("/models/rollback")
def post_rollback(site: SiteDep, actor: Admin) -> ModelSummary:
    """Go back to the model that was active before this one."""
    return model_summary(site, registry.roll_back(site, actor.name))


@router.get("/models/{version}", dependencies=_VIEWER)
def get_model(
    site: SiteDep,
    version: Id,
    sections: Annotated[bool, Query(description="Add each section's level to `ratios`")] = False,
) -> ModelDetail:
    """A model with its rate ratios, the notes of its fit, and its tested skill."""
    return model_detail(site, version, sections=sections)


@router.post("/models/{version}/activate")
def post_activation(site: SiteDep, version: Id, actor: Admin) -> ModelSummary:
    """The next cycle uses this model."""
    registry.activate(site, version, actor.name)
    return model_summary(site, version)
