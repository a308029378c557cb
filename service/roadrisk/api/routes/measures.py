"""Measures that operators and controllers record, and the what-if."""

from typing import Annotated

from fastapi import APIRouter, Depends

from roadrisk.api.guard import Actor, Role, require
from roadrisk.api.shapes import Id, Page, PagingDep
from roadrisk.api.wiring import SiteDep, SnapshotDep
from roadrisk.measures.recording import (
    NewMeasure,
    RecordedMeasure,
    end_measure,
    find_measures,
    start_measure,
)
from roadrisk.measures.what_if import Changes, WhatIf, what_if

router = APIRouter(tags=["measures"])

_VIEWER = [Depends(require(Role.VIEWER))]
Controller = Annotated[Actor, Depends(require(Role.CONTROLLER))]


@router.get("/measures", dependencies=_VIEWER)
def list_measures(
    site: SiteDep, paging: PagingDep, section: str | None = None, ended: bool = False
) -> Page[RecordedMeasure]:
    """The measures in force, newest first; with `ended`, the past ones too."""
    keys = None if section is None else [site.network().key_of(section)]
    return paging.page(find_measures(site, keys, not ended, paging.offset, paging.fetch))


@router.post("/measures", status_code=201)
def record_start(site: SiteDep, body: NewMeasure, actor: Controller) -> RecordedMeasure:
    """Record that a measure has started. No device is commanded. Safe to repeat."""
    return start_measure(site, body, actor.name)


@router.post("/measures/{measure_id}/end")
def record_end(site: SiteDep, measure_id: Id, actor: Controller) -> RecordedMeasure:
    """Record that a measure has ended; 409 if it already had."""
    return end_measure(site, measure_id, actor.name)


@router.post("/sections/{section_id:path}/what-if", dependencies=_VIEWER)
def section_what_if(snapshot: SnapshotDep, section_id: str, body: Changes) -> WhatIf:
    """The probability under changed conditions. This is association, not a proven effect."""
    scene = snapshot.scene
    return what_if(snapshot.model, scene, scene.network.key_of(section_id), body)
