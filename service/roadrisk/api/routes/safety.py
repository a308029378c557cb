"""The stored ranking of black spots."""

from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Query, Response
from pydantic import BaseModel, Field

from roadrisk.api.guard import Role, require
from roadrisk.api.shapes import Page, PagingDep, Time
from roadrisk.api.wiring import SiteDep
from roadrisk.safety.black_spots.stored import stored_ranking
from roadrisk.tables.writing import FileType, table_bytes
from roadrisk.times import iso

router = APIRouter(tags=["safety"])

_MEDIA_TYPES = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


class BlackSpot(BaseModel):
    site_id: str = Field(description="A section's id, or a cluster's coordinates.")
    expected_cost: float
    mean_rank: float
    p_top: float = Field(description="The probability of being among the worst `top`.")
    rank: int = Field(description="By expected cost; 1 is the worst.")
    rank_lower: int
    rank_upper: int
    cost_lower: float
    cost_upper: float
    other_costs_rank: int = Field(description="By flemish costs; by oecd if these are flemish.")
    accidents: int
    fatalities: int | None = Field(description="Null where no accident reports the figure.")
    severe_injuries: int | None
    light_injuries: int | None
    incomplete_accidents: int = Field(description="Those with a casualty figure unknown.")
    exposure: float
    expected_accidents: float
    expected_fatalities: float
    expected_severe_injuries: float
    expected_light_injuries: float
    r_hat: float
    effective_draws: int
    name: str | None = None
    group: str | None = Field(None, description="A section's road and direction.")
    lat: float | None = None
    lon: float | None = None


class BlackSpotPage(Page[BlackSpot]):
    computed: Time
    sites: int
    source: str
    costs: str
    per: str = Field(description="What the expected figures are per, in words.")
    prior: str
    top: int
    level: float = Field(description="Of the intervals.")
    simulated: bool
    converged: bool
    findings: list[str]
    warnings: list[str]


@router.get(
    "/blackspots",
    dependencies=[Depends(require(Role.VIEWER))],
    response_model=BlackSpotPage,
    responses={200: {"content": {media_type: {} for media_type in _MEDIA_TYPES.values()}}},
)
def black_spots(
    site: SiteDep,
    paging: PagingDep,
    costs: Annotated[
        str | None, Query(description="oecd or flemish. Default: the config's.")
    ] = None,
    form: Annotated[
        Literal["json", "csv", "xlsx"], Query(alias="format", description="A file has all rows.")
    ] = "json",
) -> BlackSpotPage | Response:
    """Sites by the expected cost of their accidents, worst first. 409 until there is a ranking."""
    stored = stored_ranking(site, costs)
    if form != "json":
        name = f"blackspots{'-simulated' if stored.summary['simulated'] else ''}.{form}"
        return Response(
            table_bytes(stored.table, FileType(form), site.zone),
            media_type=_MEDIA_TYPES[form],
            headers={"Content-Disposition": f'attachment; filename="{name}"'},
        )
    page = paging.page(stored.table.slice(paging.offset, paging.fetch).to_dicts())
    return BlackSpotPage(
        items=[BlackSpot(**item) for item in page.items],
        next_offset=page.next_offset,
        computed=iso(stored.computed, site.zone),
        sites=stored.table.height,
        **stored.summary,
    )
