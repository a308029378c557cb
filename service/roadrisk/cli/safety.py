"""The `safety` group: the sections' table, classes and balancing, with the other studies."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from roadrisk.cli import black_spots, safety_functions
from roadrisk.cli.output import Output
from roadrisk.cli.safety_options import (
    By,
    End,
    Start,
    Types,
    deliver,
    refuse_log_options,
    site_history,
)
from roadrisk.cli.study_options import SHOW, ReportFile, reads_tables
from roadrisk.tables.table_file import TableFile
from roadrisk_models.choices import Balancing

studies = typer.Typer(no_args_is_help=True, help="Safety functions, empirical Bayes and balancing.")
studies.add_typer(safety_functions.commands)
commands = typer.Typer()
commands.add_typer(black_spots.commands)
commands.add_typer(studies, name="safety")

Count = Annotated[str, typer.Option(help="The table's column of incidents.")]


@studies.command("sections")
def sections(
    by: By = "whole",
    start: Start = None,
    end: End = None,
    types: Types = None,
    output: Output = None,
) -> None:
    """The site's sections with their incidents, exposure and traffic: what a formula can use."""
    from roadrisk.safety.sections import Span, section_rows

    with site_history(start, end, types) as history:
        rows = section_rows(history, Span(by))
    deliver(rows.frame, output, [], rows.notes)


@studies.command("classes")
@reads_tables
def classes(
    factors: Annotated[
        list[str] | None,
        typer.Option("--factor", help="A column or a variable; with cuts, as in aadt:20000,40000."),
    ] = None,
    table: TableFile | None = None,
    count: Count = "incidents",
    exposure: Annotated[
        str | None, typer.Option(help="Default: a table's exposure column, or a site's km_years.")
    ] = None,
    shrink: Annotated[
        bool, typer.Option(help="Draw coefficients toward 1, or take pure maximum likelihood.")
    ] = True,
    start: Start = None,
    end: End = None,
    types: Types = None,
    show: Annotated[Literal["classes", "expected"], SHOW] = "classes",
    output: Output = None,
    report: ReportFile = None,
) -> None:
    """The multiproportional model: each class's coefficient, and expected incidents by month."""
    from roadrisk.safety.classes.cells import USUAL_FACTORS, site_cells
    from roadrisk.safety.classes.factors import parse_factor
    from roadrisk.safety.classes.study import study_classes, telling
    from roadrisk.safety.rows import read_rows
    from roadrisk.tables.cells import CellType

    chosen = list({factor.name: factor for factor in map(parse_factor, factors or ())}.values())
    if table is not None:
        refuse_log_options(start, end, types)
        rows = read_rows(table, {count: CellType.NUMBER}, texts=["section_id"])
    else:
        with site_history(start, end, types) as history:
            rows = site_cells(history, chosen or USUAL_FACTORS)
        chosen = chosen or telling(rows, USUAL_FACTORS)
    exposure = exposure or ("exposure" if table else "km_years")
    study = study_classes(rows, chosen, count, exposure, shrink=shrink)
    if report is not None:
        from roadrisk.safety.classes.report import class_report

        class_report(study).write(report)
    shown = study.expected if show == "expected" else study.classes
    deliver(shown, output, study.findings, study.warnings)


@studies.command("balance")
@reads_tables
def balance(
    table: TableFile,
    totals: Annotated[Path, typer.Option(help="Rows of factor, class and total.")],
    method: Annotated[Balancing, typer.Option(help="Entropy, or likelihood.")] = Balancing.FURNESS,
    count: Count = "incidents",
    output: Output = None,
) -> None:
    """Balance a table of incidents to new totals, for any number of factors.

    The table has one cell a row: its class of each factor, and its incidents.
    """
    from roadrisk.safety.balancing import balance_table

    deliver(balance_table(table, TableFile(totals), count, method), output, [], [])
