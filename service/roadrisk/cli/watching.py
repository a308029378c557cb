"""Commands that ask whether something has changed: monitoring, unusual days and interventions."""

from contextlib import ExitStack
from dataclasses import replace
from typing import Annotated, Literal

import typer

from roadrisk.cli.forecast_options import (
    WHICH,
    Direction,
    Roads,
    Sections,
    Types,
    Until,
    deliver,
    fit_for,
    selection,
)
from roadrisk.cli.opening import open_site
from roadrisk.cli.output import Output
from roadrisk.cli.study_options import SHOW, ReportFile, Seed, optional_time, reads_tables
from roadrisk.errors import BadInput
from roadrisk.forecasts.choices import Lines, Size
from roadrisk.tables.table_file import TableFile

commands = typer.Typer()

_CONTROL = "The control group"
_TABLE = "With a --table of one row a period, in order"
End = Annotated[str | None, typer.Option("--to", help="The end, which is left out.")]


@commands.command()
def monitor(
    start: Annotated[
        str | None,
        typer.Option("--from", help="Forecast from the log before this, and watch from it on."),
    ] = None,
    end: End = None,
    level: Annotated[
        float | None, typer.Option(help="The share of ordinary periods that never leave the band.")
    ] = None,
    seed: Seed = 0,
    sections: Sections = None,
    roads: Roads = None,
    direction: Direction = None,
    types: Types = None,
    output: Output = None,
    report: ReportFile = None,
) -> None:
    """Cumulated residuals against the forecast; by default over the log's last months."""
    with open_site() as site:
        from roadrisk.forecasts.fit.stored import Purpose, fresh_fit, watch_start
        from roadrisk.forecasts.watching import monitoring

        fit = fresh_fit(site, Purpose.BASELINE) if start is None else fit_for(site, start)
        chosen = selection(sections, roads, direction, types)
        first = watch_start(site) if start is None else optional_time(start, site)
        watch = monitoring.monitor(site, fit, chosen, first, optional_time(end, site), level, seed)
        if report:
            from roadrisk.forecasts.reports.watching import monitoring_report

            monitoring_report(site, watch, chosen).write(report)
        deliver(watch, output, site)


@commands.command("unusual-days")
def unusual_days(
    start: Annotated[
        str | None, typer.Option("--from", help="Default: a year before the end.")
    ] = None,
    end: End = None,
    size: Annotated[
        Size | None, typer.Option(help="Default: the first that the log gives.")
    ] = None,
    alpha: Annotated[float | None, typer.Option(help="The share of ordinary days marked.")] = None,
    lines: Annotated[
        Lines, typer.Option(help="For one real day, or Volf's own.")
    ] = Lines.CALIBRATED,
    every_day: Annotated[bool, typer.Option("--all", help="List the ordinary days too.")] = False,
    until: Until = None,
    sections: Sections = None,
    roads: Roads = None,
    direction: Direction = None,
    types: Types = None,
    output: Output = None,
    report: ReportFile = None,
) -> None:
    """Days that stand out by count, total size or one single size; today as it runs."""
    with open_site() as site:
        from roadrisk.forecasts.watching.unusual_days import judge_days

        span = optional_time(start, site), optional_time(end, site)
        chosen = selection(sections, roads, direction, types)
        days = judge_days(site, fit_for(site, until), *span, chosen, size, alpha, lines)
        if report:
            from roadrisk.forecasts.reports.unusual import unusual_days_report

            unusual_days_report(site, days, chosen).write(report)
        deliver(days.shown(every_day), output, site)


@commands.command()
@reads_tables
def intervention(
    date: Annotated[
        str | None,
        typer.Option(
            help="The first day after; for a table, that period or row. Default: find it."
        ),
    ] = None,
    start: Annotated[
        str | None, typer.Option("--from", help="Default: history_years before the date.")
    ] = None,
    end: End = None,
    level: Annotated[float, typer.Option(help="Of the interval.")] = 0.95,
    show: Annotated[Literal["effect", "periods", "made-up"], SHOW] = "effect",
    seed: Seed = 0,
    sections: Sections = None,
    roads: Roads = None,
    direction: Direction = None,
    types: Types = None,
    hours: Annotated[
        str | None, typer.Option(help="Of the day, such as 18-6.", rich_help_panel=WHICH)
    ] = None,
    control_section: Annotated[list[str] | None, typer.Option(rich_help_panel=_CONTROL)] = None,
    control_road: Annotated[list[str] | None, typer.Option(rich_help_panel=_CONTROL)] = None,
    control_direction: Annotated[str | None, typer.Option(rich_help_panel=_CONTROL)] = None,
    control_type: Annotated[list[str] | None, typer.Option(rich_help_panel=_CONTROL)] = None,
    control_rest: Annotated[
        bool,
        typer.Option(
            "--control-rest",
            help="The other places, else types, else hours.",
            rich_help_panel=_CONTROL,
        ),
    ] = False,
    table: TableFile | None = None,
    count: Annotated[
        str, typer.Option(help="The treated counts' column.", rich_help_panel=_TABLE)
    ] = "count",
    period: Annotated[
        str | None, typer.Option(help="The column that names periods.", rich_help_panel=_TABLE)
    ] = None,
    control: Annotated[
        str | None, typer.Option(help="The control's column.", rich_help_panel=_TABLE)
    ] = None,
    exposure: Annotated[
        str | None, typer.Option(help="The treated exposure's column.", rich_help_panel=_TABLE)
    ] = None,
    season: Annotated[
        int, typer.Option(help="12 for months, 52 weeks, 7 days, 1 years.", rich_help_panel=_TABLE)
    ] = 1,
    output: Output = None,
    report: ReportFile = None,
) -> None:
    """The rate ratio from a date on, with an interval that allows for drift."""
    from roadrisk.forecasts.interventions.from_log import log_subject
    from roadrisk.forecasts.interventions.from_table import file_subject
    from roadrisk.forecasts.interventions.study import study

    treated = selection(sections, roads, direction, types)
    others = selection(control_section, control_road, control_direction, control_type)
    if table and (treated or others or control_rest or hours or start or end):
        raise BadInput(
            "With --table, name its columns (--count, --control), not places, types or a range."
        )
    if not table and (period or control or exposure or season != 1 or count != "count"):
        raise BadInput("--count, --period, --control, --exposure and --season need a --table.")
    with ExitStack() as stack:
        site = None
        if table:
            subject = file_subject(table, date, count, period, control, exposure, season)
        else:
            site = stack.enter_context(open_site())
            when, first, last = (optional_time(text, site) for text in (date, start, end))
            untreated = others if others or control_rest else None
            subject = log_subject(site, when, treated, untreated, first, last, hours)
        found = study(subject, level, seed)
        if report:
            from roadrisk.forecasts.reports.watching import intervention_report

            intervention_report(site, found).write(report)
        tables = {"effect": found.summary.table, "periods": found.periods, "made-up": found.made_up}
        deliver(replace(found.summary, table=tables[show]), output, site)
