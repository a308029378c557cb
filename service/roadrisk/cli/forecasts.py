"""Long-term commands: forecasts, the model behind them, averages and simulated histories."""

from dataclasses import replace
from typing import Annotated, Literal

import typer

from roadrisk.cli import watching
from roadrisk.cli.forecast_options import (
    Direction,
    End,
    Roads,
    Sections,
    Start,
    Types,
    Until,
    deliver,
    fit_for,
    selection,
)
from roadrisk.cli.opening import open_site
from roadrisk.cli.output import Output, emit, say
from roadrisk.cli.study_options import SHOW, ReportFile, Seed
from roadrisk.forecasts.choices import Grouping, Period
from roadrisk.times import parse_range

commands = typer.Typer()
commands.add_typer(watching.commands)


@commands.command()
def forecast(
    start: Start,
    end: End,
    by: Annotated[Period, typer.Option(help="Local time; weeks start on Monday.")] = Period.DAY,
    until: Until = None,
    level: Annotated[float, typer.Option(help="The share of counts that the bounds hold.")] = 0.9,
    per_section: Annotated[
        bool, typer.Option("--per-section", help="A row for each section.")
    ] = False,
    per_type: Annotated[bool, typer.Option("--per-type", help="A row for each type.")] = False,
    sizes: Annotated[
        bool, typer.Option("--sizes", help="Add minutes of blockage, casualties and cost.")
    ] = False,
    observed: Annotated[bool, typer.Option("--observed", help="Add what the log holds.")] = False,
    logged_only: Annotated[
        bool, typer.Option("--logged-only", help="Leave out unreported incidents.")
    ] = False,
    sections: Sections = None,
    roads: Roads = None,
    direction: Direction = None,
    types: Types = None,
    output: Output = None,
    report: ReportFile = None,
) -> None:
    """Expected incidents with bounds, by hour, day, week or month."""
    with open_site() as site:
        from roadrisk.forecasts.planning import expecting

        question = expecting.Question(
            *parse_range(start, end, site.zone),
            by,
            level,
            selection(sections, roads, direction, types),
            per_section=per_section,
            per_type=per_type,
            sizes=sizes,
            observed=observed,
            logged_only=logged_only,
        )
        fit = fit_for(site, until)
        answer = expecting.forecast(site, fit, question)
        if report:
            from roadrisk.forecasts.reports.forecast import forecast_report

            forecast_report(site, fit, question, answer).write(report)
        deliver(answer, output, site)


@commands.command("forecast-week")
def forecast_week(
    until: Until = None,
    sections: Sections = None,
    roads: Roads = None,
    direction: Direction = None,
    types: Types = None,
    output: Output = None,
) -> None:
    """Expected incidents in each hour of an ordinary week."""
    with open_site() as site:
        from roadrisk.forecasts.planning.week import typical_week

        chosen = selection(sections, roads, direction, types)
        deliver(typical_week(site, fit_for(site, until), chosen), output, site)


@commands.command("forecast-model")
def forecast_model(
    until: Until = None,
    show: Annotated[Literal["terms", "tests", "days", "sizes"], SHOW] = "terms",
    output: Output = None,
) -> None:
    """The terms of the long-term model, how well it fits, and the incidents' sizes by hour."""
    with open_site() as site:
        from roadrisk.forecasts.fit.diagnosis import diagnose, tests_table
        from roadrisk.forecasts.fit.sizes import sizes_table

        fit = fit_for(site, until)
        diagnosis = diagnose(site, fit)
        tables = {
            "terms": diagnosis.terms.table,
            "tests": tests_table(diagnosis.tests),
            "days": diagnosis.days,
            "sizes": sizes_table(fit.sizes, fit.parts.types),
        }
        deliver(replace(diagnosis.terms, table=tables[show]), output, site)


@commands.command()
def averages(
    start: Start,
    end: End,
    by: Annotated[Grouping | None, typer.Option(help="Default: section; with none, month.")] = None,
    until: Until = None,
    sections: Sections = None,
    roads: Roads = None,
    direction: Direction = None,
    types: Types = None,
    output: Output = None,
    report: ReportFile = None,
) -> None:
    """Mean predicted probability, and expected beside observed incidents."""
    with open_site() as site:
        from roadrisk.forecasts.planning.averages import averages

        span = parse_range(start, end, site.zone)
        chosen = selection(sections, roads, direction, types)
        answer = averages(site, fit_for(site, until), *span, by, chosen)
        if report:
            from roadrisk.forecasts.reports.averages import averages_report

            averages_report(site, answer, *span, chosen).write(report)
        deliver(answer, output, site)


@commands.command()
def simulate(
    start: Start,
    end: End,
    runs: Annotated[int, typer.Option(help="How many histories.")] = 1,
    seed: Seed = 0,
    until: Until = None,
    sections: Sections = None,
    roads: Roads = None,
    direction: Direction = None,
    types: Types = None,
    output: Output = None,
) -> None:
    """Simulated incident histories, with sizes, from the long-term model."""
    with open_site() as site:
        from roadrisk.forecasts.planning.simulating import simulate

        span = parse_range(start, end, site.zone)
        chosen = selection(sections, roads, direction, types)
        emit(simulate(site, fit_for(site, until), *span, chosen, runs, seed), output, site.zone)
    say(f"These incidents are simulated, with seed {seed}.")
