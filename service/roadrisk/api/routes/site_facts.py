"""Facts about the site that a client needs before it can show anything."""

from collections.abc import Iterator

import sqlalchemy as sa
from fastapi import APIRouter, Depends
from pydantic import BaseModel, Field

from roadrisk.api.guard import Role, require
from roadrisk.api.shapes import Time
from roadrisk.api.wiring import SiteDep
from roadrisk.clock import ReplayClock
from roadrisk.network.network import Network
from roadrisk.risk.registry import active_version
from roadrisk.settings.site import Units
from roadrisk.store.tables.log import incidents
from roadrisk.store.tables.traffic import conditions
from roadrisk.times import CYCLE_S, PERIOD_S, iso

router = APIRouter(tags=["site"], dependencies=[Depends(require(Role.VIEWER))])


class BackgroundMap(BaseModel):
    url: str = Field(description="The address of its tiles, with {z}, {x} and {y}.")
    attribution: str


class NextStep(BaseModel):
    text: str
    command: str


class SiteFacts(BaseModel):
    name: str
    timezone: str
    units: Units = Field(description="What people are shown. The API itself is always metric.")
    simulated: bool = Field(description="The site's data is made up, and must be labelled so.")
    background_map: BackgroundMap | None
    now: Time = Field(description="By the site's clock, which in a replay is the files'.")
    clock_speed: float = Field(description="Seconds of the site's clock to a real second.")
    replay: bool
    cycle_s: int
    period_s: int
    sections: int
    model_version: int | None
    next_steps: list[NextStep] = Field(description="What is still needed for live predictions.")


@router.get("/site")
def site_facts(site: SiteDep) -> SiteFacts:
    """The site's name, zone, units and clock, and what it still lacks."""
    settings, network, clock = site.settings.site, site.network(), site.clock
    with site.db.read() as connection:
        version = active_version(connection)
        steps = list(_next_steps(connection, network, has_model=version is not None))
    tiles = settings.map_tiles
    return SiteFacts(
        name=settings.name,
        timezone=settings.timezone,
        units=settings.units,
        simulated=settings.simulated,
        background_map=(
            BackgroundMap(url=tiles, attribution=settings.map_attribution) if tiles else None
        ),
        now=iso(site.now(), site.zone),
        clock_speed=clock.speed if isinstance(clock, ReplayClock) else 1.0,
        replay=isinstance(clock, ReplayClock),
        cycle_s=CYCLE_S,
        period_s=PERIOD_S,
        sections=len(network),
        model_version=version,
        next_steps=steps,
    )


def _next_steps(connection: sa.Connection, network: Network, has_model: bool) -> Iterator[NextStep]:
    def lacks(table: sa.Table) -> bool:
        return connection.scalar(sa.select(sa.literal(1)).select_from(table).limit(1)) is None

    def load(kind: str, text: str) -> NextStep:
        return NextStep(text=text, command=f"roadrisk import {kind} {kind}.csv")

    if has_model:
        return
    if not len(network):
        yield load("sections", "Load the road's sections.")
    if network.detectors.is_empty():
        yield load("detectors", "If the road has detectors, say which section each is on.")
    if lacks(conditions):
        yield load("readings", "If there are past readings, load them: weeks or months.")
    if lacks(incidents):
        yield load("incidents", "Load the incident log.")
    yield NextStep(text="Fit the models. They go live without a restart.", command="roadrisk fit")
