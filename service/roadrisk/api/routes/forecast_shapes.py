"""The parameters and replies that the long-term routes share."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any, Generic, TypeVar

import polars as pl
from fastapi import Depends, Query, Response
from fastapi.responses import HTMLResponse
from pydantic import Field

from roadrisk.api.shapes import Items, Time, moment
from roadrisk.forecasts.answers import Answer
from roadrisk.forecasts.fit.fitting import ForecastFit
from roadrisk.forecasts.fit.stored import fit_until, stored_fit
from roadrisk.forecasts.parts import Selection
from roadrisk.site import Site
from roadrisk.tables.writing import FileType, Frames, table_bytes, with_written_times
from roadrisk.times import iso

if TYPE_CHECKING:
    from roadrisk.reports import Report

T = TypeVar("T")

TABLE_REPLIES: dict[int | str, dict[str, Any]] = {200: {"content": {"text/csv": {}}}}
REPORT_REPLIES: dict[int | str, dict[str, Any]] = {
    200: {"content": {"text/csv": {}, "text/html": {}}}
}


class TableForm(StrEnum):
    JSON = "json"
    CSV = "csv"


class ReportForm(StrEnum):
    JSON = "json"
    CSV = "csv"
    HTML = "html"


class Told(Items[T], Generic[T]):
    findings: list[str] = Field(description="What the items show, in plain words.")
    notes: list[str] = Field(description="What to allow for, such as terms left out and gaps.")
    simulated: bool


class Fitted(Told[T], Generic[T]):
    fitted_until: Time = Field(description="The end of the log that the fit has seen.")
    types: list[str] = Field(description="The types of incident that the fit knows.")


def _selection(
    section: Annotated[list[str] | None, Query(max_length=5000)] = None,
    road: Annotated[list[str] | None, Query(max_length=500)] = None,
    direction: Annotated[str | None, Query(description="Of the road.")] = None,
    type: Annotated[list[str] | None, Query(max_length=100)] = None,
) -> Selection:
    return Selection(section or (), road or (), direction, type or ())


SelectionDep = Annotated[Selection, Depends(_selection)]
Until = Annotated[
    str | None, Query(description="Fit now, on the log before this time. Default: the stored fit.")
]
TableFormat = Annotated[TableForm, Query(alias="format")]
ReportFormat = Annotated[ReportForm, Query(alias="format", description="html is a whole report.")]
Seed = Annotated[int, Query(ge=0, le=2**32)]


def fit_for(site: Site, until: str | None) -> ForecastFit:
    time = moment(until, site, "until")
    return stored_fit(site) if time is None else fit_until(site, time)


def rows(table: pl.DataFrame, site: Site) -> list[dict[str, Any]]:
    return with_written_times(table.fill_nan(None), site.zone).to_dicts()


def told(site: Site, answer: Answer, fit: ForecastFit | None = None) -> dict[str, Any]:
    """The fields of `Told`; with a fit, those of `Fitted`."""
    fields = {
        "items": rows(answer.table, site),
        "findings": answer.findings,
        "notes": answer.notes,
        "simulated": site.settings.site.simulated,
    }
    if fit is None:
        return fields
    return fields | {"fitted_until": iso(fit.until, site.zone), "types": list(fit.parts.types)}


def csv_reply(site: Site, table: Frames, name: str) -> Response:
    label = "-simulated" if site.settings.site.simulated else ""
    return Response(
        table_bytes(table, FileType.CSV, site.zone),
        media_type="text/csv",
        headers={"Content-Disposition": f'attachment; filename="{name}{label}.csv"'},
    )


def html_reply(report: "Report") -> Response:
    return HTMLResponse(report.html())
