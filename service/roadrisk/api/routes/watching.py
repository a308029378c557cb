"""Routes that ask whether something has changed: monitoring, unusual days and interventions."""

from typing import Annotated

from fastapi import APIRouter, Depends, Query
from pydantic import BaseModel, ConfigDict, Field

from roadrisk.api.guard import Role, require
from roadrisk.api.routes.forecast_shapes import (
    REPORT_REPLIES,
    Fitted,
    ReportForm,
    ReportFormat,
    Seed,
    SelectionDep,
    Told,
    Until,
    csv_reply,
    fit_for,
    html_reply,
    rows,
    told,
)
from roadrisk.api.shapes import SpanDep, Time, moment
from roadrisk.api.wiring import SiteDep
from roadrisk.forecasts.choices import Lines, Size
from roadrisk.forecasts.fit.stored import Purpose, fit_until, stored_fit, watch_start
from roadrisk.forecasts.interventions.from_log import log_subject
from roadrisk.forecasts.interventions.from_table import MOST_PERIODS, table_subject
from roadrisk.forecasts.interventions.study import Study, study
from roadrisk.forecasts.parts import Selection
from roadrisk.forecasts.watching.monitoring import monitor
from roadrisk.forecasts.watching.unusual_days import judge_days
from roadrisk.site import Site

router = APIRouter(tags=["forecasts"])
_VIEWER = [Depends(require(Role.VIEWER))]

Level = Annotated[float, Query(ge=0.01, le=0.9999)]
Names = Annotated[list[str] | None, Query(max_length=5000)]
Column = Annotated[list[float | None], Field(max_length=MOST_PERIODS)]


class WatchedDay(BaseModel):
    day: Time
    expected: float
    observed: int | None
    residual: float | None = Field(description="Cumulated; null for a day still to come.")
    lower: float
    upper: float
    outside: bool | None


class Monitoring(Fitted[WatchedDay]):
    level: float
    departure: str | None = Field(description="A lasting departure, if there is one now.")


class JudgedDay(BaseModel):
    day: Time
    expected: float = Field(description="For the whole day, also while it runs.")
    count: int
    total: float | None = Field(description="Of the known sizes.")
    largest: float | None
    unknown_sizes: int
    p_count: float = Field(description="The chance that an ordinary day goes as far.")
    p_total: float | None
    p_single: float | None
    unusual: bool
    reasons: str | None = Field(description="Some of count, total and single, with commas.")
    running: bool


class UnusualDays(Fitted[JudgedDay]):
    size: Size | None
    alpha: float


class Effect(BaseModel):
    date: str
    ratio: float
    lower: float
    upper: float
    p_value: float
    plain_ratio: float = Field(description="Quasi-Poisson, which ignores autocorrelation.")
    plain_lower: float
    plain_upper: float
    made_up_dates: int
    made_up_found: int
    made_up_found_plain: int
    likeliest_date: str


class StudiedPeriod(BaseModel):
    period: str
    after: bool
    count: float | None
    control: float | None
    expected: float | None
    residual: float | None
    lower: float | None
    upper: float | None


class Intervention(Told[StudiedPeriod]):
    effect: Effect


class CountsPerPeriod(BaseModel):
    """Equal periods in order; a null is a period that was not watched."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    counts: Column
    date: str | None = Field(
        None, description="A period's label, or its row from 1. Default: find it."
    )
    periods: list[Annotated[str, Field(max_length=100)]] | None = Field(
        None, max_length=MOST_PERIODS
    )
    control: Column | None = None
    exposure: Column | None = None
    season: int = Field(1, ge=1, le=53, description="12 for months, 52 weeks, 7 days, 1 years.")


@router.get(
    "/forecasts/monitoring",
    dependencies=_VIEWER,
    response_model=Monitoring,
    responses=REPORT_REPLIES,
)
def monitoring(
    site: SiteDep,
    span: SpanDep,
    selection: SelectionDep,
    level: Annotated[float | None, Query(ge=0.01, le=0.9999)] = None,
    seed: Seed = 0,
    form: ReportFormat = ReportForm.JSON,
) -> object:
    """Cumulated residuals against a forecast from the log before `from`, with their band.

    Without `from`, the stored baseline is used and the log's last months are watched.
    """
    fit = stored_fit(site, Purpose.BASELINE) if span.start is None else fit_until(site, span.start)
    start = watch_start(site) if span.start is None else span.start
    watch = monitor(site, fit, selection, start, span.end, level, seed)
    if form is ReportForm.HTML:
        from roadrisk.forecasts.reports.watching import monitoring_report

        return html_reply(monitoring_report(site, watch, selection))
    if form is ReportForm.CSV:
        return csv_reply(site, watch.table, "monitoring")
    return told(site, watch, fit) | {"level": watch.level, "departure": watch.departure}


@router.get(
    "/forecasts/unusual-days",
    dependencies=_VIEWER,
    response_model=UnusualDays,
    responses=REPORT_REPLIES,
)
def unusual_days(
    site: SiteDep,
    span: SpanDep,
    selection: SelectionDep,
    size: Size | None = None,
    alpha: Annotated[float | None, Query(ge=0.001, le=0.5)] = None,
    lines: Lines = Lines.CALIBRATED,
    every_day: Annotated[bool, Query(alias="all", description="The ordinary days too.")] = False,
    until: Until = None,
    form: ReportFormat = ReportForm.JSON,
) -> object:
    """Days that stand out by count, total size or single size; by default in the last year."""
    fit = fit_for(site, until)
    days = judge_days(site, fit, span.start, span.end, selection, size, alpha, lines)
    if form is ReportForm.HTML:
        from roadrisk.forecasts.reports.unusual import unusual_days_report

        return html_reply(unusual_days_report(site, days, selection))
    if form is ReportForm.CSV:
        return csv_reply(site, days.shown(every_day).table, "unusual-days")
    return told(site, days.shown(every_day), fit) | {"size": days.size, "alpha": days.alpha}


@router.get(
    "/interventions", dependencies=_VIEWER, response_model=Intervention, responses=REPORT_REPLIES
)
def intervention_in_log(
    site: SiteDep,
    span: SpanDep,
    treated: SelectionDep,
    date: Annotated[str | None, Query(description="The first day after. Default: find it.")] = None,
    hours: Annotated[str | None, Query(description="Of the day, such as 18-6.")] = None,
    control_section: Names = None,
    control_road: Names = None,
    control_direction: str | None = None,
    control_type: Names = None,
    control_rest: Annotated[
        bool, Query(description="The other places, else types, else hours.")
    ] = False,
    level: Level = 0.95,
    seed: Seed = 0,
    form: ReportFormat = ReportForm.JSON,
) -> object:
    """The rate ratio from a date on, for the treated sections, roads or types of the site's log."""
    others = Selection(
        control_section or (), control_road or (), control_direction, control_type or ()
    )
    control = others if others or control_rest else None
    when = moment(date, site, "date")
    subject = log_subject(site, when, treated, control, span.start, span.end, hours)
    return _reply(site, study(subject, level, seed), form)


@router.post(
    "/interventions", dependencies=_VIEWER, response_model=Intervention, responses=REPORT_REPLIES
)
def intervention_in_table(
    site: SiteDep,
    table: CountsPerPeriod,
    level: Level = 0.95,
    seed: Seed = 0,
    form: ReportFormat = ReportForm.JSON,
) -> object:
    """The same for counts per period. Nothing is stored."""
    subject = table_subject(
        table.counts, table.date, table.periods, table.control, table.exposure, table.season
    )
    return _reply(site, study(subject, level, seed), form)


def _reply(site: Site, found: Study, form: ReportForm) -> object:
    if form is ReportForm.HTML:
        from roadrisk.forecasts.reports.watching import intervention_report

        return html_reply(intervention_report(site, found))
    if form is ReportForm.CSV:
        return csv_reply(site, found.summary.table, "intervention")
    summary = told(site, found.summary)
    return summary | {"effect": summary["items"][0], "items": rows(found.periods, site)}
