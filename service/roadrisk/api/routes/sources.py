"""How the live sources are doing."""

from fastapi import APIRouter, Depends
from pydantic import BaseModel, Field

from roadrisk.api.guard import Role, require
from roadrisk.api.shapes import Items, Time
from roadrisk.api.wiring import SiteDep
from roadrisk.kinds import Format, Kind
from roadrisk.sources.reporting import SourceState, source_table
from roadrisk.times import iso

router = APIRouter(tags=["sources"])

_TIMES = ("last_attempt", "last_success", "data_time", "retry_at")


class Source(BaseModel):
    name: str
    kind: Kind
    format: Format
    state: SourceState
    last_attempt: Time | None
    last_success: Time | None = Field(description="When it last answered, with new data or not.")
    data_time: Time | None = Field(description="The time of its newest data, by its own stamps.")
    lag_s: int | None = Field(description="How old `data_time` is.")
    accepted: int = Field(description="Rows of its latest file.")
    refused: int = Field(description="Rows of its latest file.")
    refused_total: int
    last_refusal: str | None
    failures: int = Field(description="Attempts that have failed in a row.")
    retry_at: Time | None
    error: str | None


@router.get("/sources", dependencies=[Depends(require(Role.VIEWER))])
def list_sources(site: SiteDep) -> Items[Source]:
    """Each source's last success, lag and refused rows."""
    return Items(
        items=[
            Source(**row | {name: row[name] and iso(row[name], site.zone) for name in _TIMES})
            for row in source_table(site).to_dicts()
        ]
    )
