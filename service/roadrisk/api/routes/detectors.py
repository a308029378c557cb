"""Detector health, and forcing a detector in or out."""

from typing import Annotated, Any

import polars as pl
from fastapi import APIRouter, Depends, Query
from pydantic import BaseModel, ConfigDict, Field

from roadrisk.api.guard import Actor, Role, require
from roadrisk.api.shapes import Page, PagingDep, Time, moment
from roadrisk.api.wiring import SiteDep
from roadrisk.conditions.health.overrides import Force, force_detector
from roadrisk.conditions.health.report import Standing, detector_key, health_at, on_section
from roadrisk.settings.health import Fault
from roadrisk.site import Site
from roadrisk.times import iso

router = APIRouter(tags=["detectors"])


class Detector(BaseModel):
    detector_id: str
    section_id: str
    lane: int | None = Field(description="Null for the whole carriageway.")
    status: Standing
    cause: Fault | None = Field(description="What the rules hold against it, even when forced.")
    since: Time | None = Field(description="When its status began, where that is known.")
    last_reading: Time | None
    force: Force
    forced_by: str | None
    reason: str | None


class DetectorPage(Page[Detector]):
    counts: dict[Standing, int] = Field(description="Over all pages, before `status` filters.")


class Ruling(BaseModel):
    model_config = ConfigDict(extra="forbid")

    force: Force = Field(description="`auto` hands the detector back to the rules.")
    reason: str | None = Field(None, max_length=500, pattern=r"^[^\x00]*$")


@router.get("/detectors", dependencies=[Depends(require(Role.VIEWER))])
def list_detectors(
    site: SiteDep,
    paging: PagingDep,
    section: str | None = None,
    status: Annotated[list[Standing] | None, Query()] = None,
    at: Annotated[str | None, Query(description="As known at this time; by default, now.")] = None,
) -> DetectorPage:
    """How each detector stands, with the cause of its failure and since when."""
    time = moment(at, site, "at")
    rows = on_section(
        health_at(site, site.now() if time is None else time), site.network(), section
    )
    counts = dict.fromkeys(Standing, 0) | dict(rows["status"].value_counts().rows())
    if status:
        rows = rows.filter(pl.col("status").is_in([each.value for each in status]))
    page = paging.page(
        [_shown(row, site) for row in rows.slice(paging.offset, paging.fetch).to_dicts()]
    )
    return DetectorPage(items=page.items, next_offset=page.next_offset, counts=counts)


@router.post("/detectors/{detector_id:path}/force")
def force(
    detector_id: str,
    ruling: Ruling,
    site: SiteDep,
    actor: Annotated[Actor, Depends(require(Role.OPERATOR))],
) -> Detector:
    """Use a detector or leave it out from now on, whatever the rules say."""
    key = detector_key(site.network(), detector_id)
    force_detector(site, key, ruling.force, actor.name, ruling.reason)
    return _shown(health_at(site, site.now()).row(key, named=True), site)


def _shown(row: dict[str, Any], site: Site) -> Detector:
    times = {name: row[name] and iso(row[name], site.zone) for name in ("since", "last_reading")}
    return Detector(**row | times)
