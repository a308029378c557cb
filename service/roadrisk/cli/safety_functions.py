"""The `safety` commands that rest on a safety performance function."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from roadrisk.cli.output import Output
from roadrisk.cli.safety_options import (
    By,
    End,
    Level,
    Start,
    Types,
    deliver,
    refuse_log_options,
    site_history,
)
from roadrisk.cli.study_options import SHOW, ReportFile, reads_tables
from roadrisk.errors import BadInput
from roadrisk.tables.table_file import TableFile
from roadrisk.times import parse_time
from roadrisk_models.choices import CountFamily

if TYPE_CHECKING:
    from roadrisk.safety.functions.formula import Formula
    from roadrisk.safety.rows import Rows

commands = typer.Typer()

FormulaText = Annotated[
    str | None,
    typer.Argument(
        metavar="[FORMULA]",
        help="Such as 'crashes ~ log(aadt) + lanes'. On a site: 'incidents ~ log(aadt)'.",
    ),
]
Exposure = Annotated[
    str | None,
    typer.Option(help="What the count is in proportion to, such as 'length * years'."),
]
Family = Annotated[CountFamily | None, typer.Option(help="Default: the one with the lowest AIC.")]
IdColumn = Annotated[
    str | None,
    typer.Option("--id", help="The column that names a row's site. Default: site_id, or id."),
]


@commands.command("function")
@reads_tables
def function(
    formula: FormulaText = None,
    table: TableFile | None = None,
    exposure: Exposure = None,
    family: Family = None,
    cure: Annotated[
        list[str] | None, typer.Option(help="Also make a CURE plot along this column.")
    ] = None,
    by: By = "whole",
    start: Start = None,
    end: End = None,
    types: Types = None,
    level: Level = 0.95,
    show: Annotated[Literal["coefficients", "comparison", "cure"], SHOW] = "coefficients",
    output: Output = None,
    report: ReportFile = None,
) -> None:
    """Fit a safety performance function, test for overdispersion and compare the families."""
    from roadrisk.safety.functions.fitting import fit_function

    fitted = fit_function(*_source(formula, exposure, table, by, start, end, types), family)
    tables = {
        "coefficients": fitted.coefficients(level),
        "comparison": fitted.comparison(),
        "cure": fitted.cure_table(cure or ()),
    }
    if report is not None:
        from roadrisk.safety.functions.report import function_report

        function_report(fitted, level, cure or ()).write(report)
    deliver(tables[show], output, fitted.findings(), fitted.warnings())


@commands.command("predict")
@reads_tables
def predict(
    formula: FormulaText = None,
    at: Annotated[
        list[str] | None, typer.Option(help="A new site, such as aadt=4000,length=0.5.")
    ] = None,
    new: Annotated[Path | None, typer.Option(help="A table of new sites.")] = None,
    table: TableFile | None = None,
    exposure: Exposure = None,
    family: Family = None,
    by: By = "whole",
    start: Start = None,
    end: End = None,
    types: Types = None,
    level: Level = 0.95,
    output: Output = None,
) -> None:
    """Wood's intervals for the mean, a new site's safety and its count."""
    from roadrisk.safety.functions.fitting import fit_function
    from roadrisk.safety.functions.predicting import (
        described_sites,
        predictions,
        with_intervals_as_text,
    )
    from roadrisk.safety.rows import read_rows

    if at and new:
        raise BadInput("Give the new sites with --at or with --new, not both.")
    fitted = fit_function(*_source(formula, exposure, table, by, start, end, types), family)
    sites = described_sites(at) if at else read_rows(TableFile(new)) if new else fitted.rows
    found = predictions(fitted, sites, level)
    if output is None and sys.stdout.isatty():
        found = with_intervals_as_text(found)
    findings = fitted.findings()
    if fitted.family is not CountFamily.NEGATIVE_BINOMIAL:
        findings.append("For a site's own safety as well, use --family negative-binomial.")
    deliver(found, output, findings, fitted.warnings())


@commands.command("excess")
@reads_tables
def excess(
    formula: FormulaText = None,
    table: TableFile | None = None,
    exposure: Exposure = None,
    id_column: IdColumn = None,
    by: By = "whole",
    start: Start = None,
    end: End = None,
    types: Types = None,
    level: Level = 0.95,
    output: Output = None,
    report: ReportFile = None,
) -> None:
    """Empirical Bayes estimates, ranked by their excess over the expected."""
    from roadrisk.safety.functions.excess import excess_finding, excess_table
    from roadrisk.safety.functions.fitting import fit_function

    source = _source(formula, exposure, table, by, start, end, types, id_column)
    fitted = fit_function(*source, CountFamily.NEGATIVE_BINOMIAL)
    ranked = excess_table(fitted, id_column, level)
    if report is not None:
        from roadrisk.safety.functions.report import excess_report

        excess_report(fitted, ranked, level).write(report)
    deliver(ranked, output, [*fitted.findings(), excess_finding(fitted, ranked)], fitted.warnings())


@commands.command("before-after")
@reads_tables
def before_after(
    formula: FormulaText = None,
    sections: Annotated[
        list[str] | None, typer.Option("--section", help="A section that was treated.")
    ] = None,
    date: Annotated[str | None, typer.Option(help="When the works began.")] = None,
    finished: Annotated[str | None, typer.Option(help="When they ended. Default: --date.")] = None,
    table: TableFile | None = None,
    exposure: Exposure = None,
    id_column: IdColumn = None,
    start: Start = None,
    end: End = None,
    types: Types = None,
    level: Level = 0.95,
    show: Annotated[Literal["effect", "sites"], SHOW] = "effect",
    output: Output = None,
    report: ReportFile = None,
) -> None:
    """A treatment's effect, corrected for regression to the mean.

    A table needs site_id, period (before or after) and, if it has other sites after, treated.
    """
    from roadrisk.safety.functions.sources import from_table, section_formula, sections_around
    from roadrisk.safety.functions.treatment import study_treatment

    if table is not None:
        refuse_log_options(start, end, types, sections, date, finished)
        rows, parsed = from_table(table, formula, exposure, id_column)
    elif not (sections and date):
        raise BadInput("Say what was treated and when, with --section and --date; or give --table.")
    else:
        with site_history(start, end, types) as history:
            zone = history.site.zone
            began, ended = parse_time(date, zone), parse_time(finished or date, zone)
            rows = sections_around(history, sections, began, ended)
        parsed = section_formula(rows, formula, exposure)
    study = study_treatment(rows, parsed, id_column, level)
    if report is not None:
        from roadrisk.safety.functions.report import treatment_report

        treatment_report(study).write(report)
    shown = study.sites if show == "sites" else study.summary()
    deliver(shown, output, study.findings(), study.warnings)


def _source(
    formula: str | None,
    exposure: str | None,
    table: TableFile | None,
    by: str,
    start: str | None,
    end: str | None,
    types: list[str] | None,
    id_column: str | None = None,
) -> tuple["Rows", "Formula"]:
    from roadrisk.safety.functions.sources import from_table, section_formula
    from roadrisk.safety.sections import Span, section_rows

    if table is not None:
        refuse_log_options(start, end, types, by != Span.WHOLE)
        return from_table(table, formula, exposure, id_column)
    with site_history(start, end, types) as history:
        rows = section_rows(history, Span(by))
    return rows, section_formula(rows, formula, exposure)
