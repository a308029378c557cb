"""`evaluate`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated
from zoneinfo import ZoneInfo

import typer

from roadrisk.cli.model_options import From, To, Version
from roadrisk.cli.opening import open_site
from roadrisk.cli.output import Output, emit, say
from roadrisk.errors import BadInput
from roadrisk.times import parse_range

if TYPE_CHECKING:
    from roadrisk.evaluation.results import Evaluation

commands = typer.Typer()


@commands.command()
def evaluate(
    start: From,
    end: To,
    report: Annotated[Path | None, typer.Option(help="Write an HTML report with plots.")] = None,
    version: Version = None,
    backtest: Annotated[
        int | None,
        typer.Option(
            metavar="DAYS", min=1, max=3660, help="Fit afresh every so many days instead."
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print all findings as JSON.")] = False,
    output: Output = None,
) -> None:
    """Skill, calibration and alarm load on a period that the model was not fitted on."""
    from roadrisk.conditions.settle import settle
    from roadrisk.evaluation import evaluating
    from roadrisk.evaluation.tables import alarm_sentences
    from roadrisk.risk.registry import required_model

    if backtest and version is not None:
        raise BadInput("--backtest fits its own models; leave out --version.")
    with open_site() as site:
        span = parse_range(start, end, site.zone)
        settle(site)
        if backtest:
            found = evaluating.backtest(evaluating.unseen_history(site, *span), backtest)
        else:
            model = required_model(site, version)
            found = evaluating.evaluate(model, evaluating.unseen_history(site, *span, model))
    if report is not None:
        from roadrisk.evaluation.report import evaluation_report

        evaluation_report(found, site.settings.site.name).write(report)
    _put_out(found, output, site.zone, as_json=as_json)
    simulated = ["These data are simulated."] if found.simulated else []
    for sentence in (*simulated, *found.findings, *alarm_sentences(found)):
        say(sentence)


def _put_out(found: "Evaluation", output: Path | None, zone: ZoneInfo, *, as_json: bool) -> None:
    from roadrisk.evaluation import tables
    from roadrisk.tables.writing import replacing

    if output is not None and output.suffix.lower() == ".json":
        with replacing(output) as sink:
            sink.write(found.model_dump_json(indent=2).encode())
    elif output is not None or not (as_json or sys.stdout.isatty()):
        emit(tables.all_figures(found), output, zone)
    elif not as_json:
        summary = [
            tables.side_by_side({"model": found.model, "place and time alone": found.baseline}),
            tables.bands_table(found.calibration),
            tables.lags_table(found),
            *(tables.parts_table(by, parts) for by, parts in tables.parts_of(found).items()),
            tables.origins_table(found),
        ]
        for table in summary:
            if table.height > 1:
                emit(table, None, zone)
                typer.echo()
    if as_json:
        typer.echo(found.model_dump_json(indent=2))
