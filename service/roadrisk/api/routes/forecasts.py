"""Routes for planners: forecasts, the week's pattern, the model, averages and simulations."""

from dataclasses import asdict
from typing import Annotated

import polars as pl
from fastapi import APIRouter, Depends, Query
from pydantic import BaseModel, Field

from roadrisk.api.guard import Role, require
from roadrisk.api.routes.forecast_shapes import (
    REPORT_REPLIES,
    TABLE_REPLIES,
    Fitted,
    ReportForm,
    ReportFormat,
    Seed,
    SelectionDep,
    TableForm,
    TableFormat,
    Until,
    csv_reply,
    fit_for,
    html_reply,
    told,
)
from roadrisk.api.shapes import SpanDep, Time
from roadrisk.api.wiring import SiteDep
from roadrisk.forecasts.answers import Answer
from roadrisk.forecasts.choices import Grouping, Period
from roadrisk.forecasts.fit.diagnosis import diagnose
from roadrisk.forecasts.planning import averages, expecting, simulating
from roadrisk.forecasts.planning.week import typical_week
from roadrisk.forecasts.timeline import day_of, midnight
from roadrisk.log.coverage import coverage
from roadrisk.site import Site
from roadrisk.times import DAY_S

router = APIRouter(tags=["forecasts"])
_VIEWER = [Depends(require(Role.VIEWER))]

MOST_ROWS = 100_000
DEFAULT_DAYS = {Period.HOUR: 2, Period.DAY: 28, Period.WEEK: 91, Period.MONTH: 365}


class ForecastRow(BaseModel):
    start: Time
    section_id: str | None = Field(None, description="Null: the incidents that fit no section.")
    type: str | None = None
    expected: float
    lower: int
    upper: int
    observed: int | None = Field(None, description="Null where the log was not kept.")
    covered: float | None = Field(None, description="The share of the period that the log covers.")
    expected_blockage_min: float | None = None
    lower_blockage_min: float | None = None
    upper_blockage_min: float | None = None
    expected_casualties: float | None = None
    lower_casualties: float | None = None
    upper_casualties: float | None = None
    expected_cost: float | None = None
    lower_cost: float | None = None
    upper_cost: float | None = None


class WeekHour(BaseModel):
    weekday: str
    hour: int
    expected: float
    lower: float = Field(description="A 90 % band on the rate, not bounds on the count.")
    upper: float


class ModelTerm(BaseModel):
    term: str
    coefficient: float
    standard_error: float
    p_value: float


class ForecastModel(Fitted[ModelTerm]):
    tests: dict[str, float] = Field(description="P-values of the tests of fit, and the AIC.")


class Average(BaseModel):
    section_id: str | None = None
    road: str | None = None
    type: str | None = None
    weekday: str | None = None
    hour: int | None = None
    start: Time | None = None
    mean_probability: float | None = Field(description="Short-term: one section, 5 minutes.")
    periods: int = Field(description="The section-periods that it is the mean of.")
    long_term_probability: float | None = Field(description="The same, from `expected`.")
    expected: float | None = Field(description="Over the time that the log covers.")
    observed: int | None
    ratio: float | None


class SimulatedIncident(BaseModel):
    run: int
    incident_id: str
    time: Time
    section_id: str | None
    road: str | None
    type: str
    duration_min: float | None
    casualties: float | None


def _coming(site: Site, span: SpanDep, days: int, most_days: int) -> tuple[int, int]:
    """By default, so many days from today or from `from`."""
    first = day_of(site.now() if span.start is None else span.start, site.zone)
    return span.within(midnight(first, site.zone), midnight(first + days, site.zone), most_days)


@router.get(
    "/forecasts",
    dependencies=_VIEWER,
    response_model=Fitted[ForecastRow],
    response_model_exclude_unset=True,
    responses=REPORT_REPLIES,
)
def forecasts(
    site: SiteDep,
    span: SpanDep,
    selection: SelectionDep,
    by: Period = Period.DAY,
    level: Annotated[float, Query(ge=0.01, le=0.9999)] = 0.9,
    per_section: bool = False,
    per_type: bool = False,
    sizes: Annotated[bool, Query(description="Add blockage, casualties and cost.")] = False,
    observed: Annotated[bool, Query(description="Add what the log holds.")] = False,
    logged_only: Annotated[bool, Query(description="Leave out unreported incidents.")] = False,
    until: Until = None,
    form: ReportFormat = ReportForm.JSON,
) -> object:
    """Expected incidents with bounds, for each whole period that the range touches.

    A past period takes the level that was known as it began. At most 100,000 rows.
    """
    start, end = _coming(site, span, DEFAULT_DAYS[by], expecting.MOST_DAYS)
    question = expecting.Question(
        start, end, by, level, selection, per_section, per_type, sizes, observed, logged_only
    )
    fit = fit_for(site, until)
    answer = expecting.forecast(site, fit, question, MOST_ROWS)
    if form is ReportForm.HTML:
        from roadrisk.forecasts.reports.forecast import forecast_report

        return html_reply(forecast_report(site, fit, question, answer))
    if form is ReportForm.CSV:
        return csv_reply(site, answer.table, "forecast")
    return told(site, answer, fit)


@router.get(
    "/forecasts/week",
    dependencies=_VIEWER,
    response_model=Fitted[WeekHour],
    responses=TABLE_REPLIES,
)
def forecast_week(
    site: SiteDep, selection: SelectionDep, until: Until = None, form: TableFormat = TableForm.JSON
) -> object:
    """Expected incidents in the 168 hours of an ordinary week, from Monday 00:00."""
    fit = fit_for(site, until)
    answer = typical_week(site, fit, selection)
    if form is TableForm.CSV:
        return csv_reply(site, answer.table, "week")
    return told(site, answer, fit)


@router.get(
    "/forecasts/model", dependencies=_VIEWER, response_model=ForecastModel, responses=TABLE_REPLIES
)
def forecast_model(
    site: SiteDep, until: Until = None, form: TableFormat = TableForm.JSON
) -> object:
    """The terms of the long-term model, and its tests of fit."""
    fit = fit_for(site, until)
    diagnosis = diagnose(site, fit)
    if form is TableForm.CSV:
        return csv_reply(site, diagnosis.terms.table, "forecast-model")
    return told(site, diagnosis.terms, fit) | {"tests": asdict(diagnosis.tests)}


@router.get(
    "/forecasts/simulation",
    dependencies=_VIEWER,
    response_model=Fitted[SimulatedIncident],
    responses=TABLE_REPLIES,
)
def simulated_histories(
    site: SiteDep,
    span: SpanDep,
    selection: SelectionDep,
    runs: Annotated[int, Query(ge=1, le=1000)] = 1,
    seed: Seed = 0,
    until: Until = None,
    form: TableFormat = TableForm.JSON,
) -> object:
    """Simulated incident histories with sizes; about 100,000 incidents at most."""
    start, end = _coming(site, span, 7, simulating.MOST_DAYS)
    fit = fit_for(site, until)
    table = pl.concat(simulating.simulate(site, fit, start, end, selection, runs, seed, MOST_ROWS))
    if form is TableForm.CSV:
        return csv_reply(site, table, "simulated-incidents")
    return told(site, Answer(table, list(fit.notes)), fit) | {"simulated": True}


@router.get(
    "/averages",
    dependencies=_VIEWER,
    response_model=Fitted[Average],
    response_model_exclude_unset=True,
    responses=REPORT_REPLIES,
)
def planners_averages(
    site: SiteDep,
    span: SpanDep,
    selection: SelectionDep,
    by: Annotated[Grouping | None, Query(description="Default: section; with none, month.")] = None,
    until: Until = None,
    form: ReportFormat = ReportForm.JSON,
) -> object:
    """Mean predicted probability, and expected beside observed incidents.

    By default over the last 28 days that the log covers.
    """
    last = coverage(site).end or site.now()
    start, end = span.within(last - 28 * DAY_S, last, expecting.MOST_DAYS)
    fit = fit_for(site, until)
    answer = averages.averages(site, fit, start, end, by, selection)
    if form is ReportForm.HTML:
        from roadrisk.forecasts.reports.averages import averages_report

        return html_reply(averages_report(site, answer, start, end, selection))
    if form is ReportForm.CSV:
        return csv_reply(site, answer.table, "averages")
    return told(site, answer, fit)
