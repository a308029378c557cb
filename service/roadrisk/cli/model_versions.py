"""`models`: list, show, compare, activate and roll back; the checked refit; the live scores."""

from typing import Annotated

import typer

from roadrisk.cli.opening import open_site
from roadrisk.cli.output import Output, emit, say
from roadrisk.errors import Conflict
from roadrisk.times import parse_time

commands = typer.Typer(help="The stored short-term models.", no_args_is_help=True)

VersionArgument = Annotated[int, typer.Argument(help="As `roadrisk models list` shows it.")]
OptionalVersion = Annotated[int | None, typer.Argument(help="Default: the active model.")]
_ACTOR = "command"


@commands.command("list")
def list_all(output: Output = None) -> None:
    """Every stored model, the latest first, with its tested skill in bits."""
    import polars as pl

    from roadrisk.evaluation.results import Estimate
    from roadrisk.supervision.listing import ModelSummary, list_models

    with open_site() as site:
        rows = [
            model.model_dump(mode="json")
            | {name: each.value for name, each in model if isinstance(each, Estimate)}
            for model in list_models(site)
        ]
        columns = list(ModelSummary.model_fields)
        table = pl.DataFrame(rows, columns, infer_schema_length=None)
        emit(table.with_columns(pl.col(pl.Float64).round(3)), output, site.zone)


@commands.command()
def show(
    version: OptionalVersion = None,
    sections: Annotated[bool, typer.Option("--sections", help="Add each section's level.")] = False,
    output: Output = None,
) -> None:
    """A model's coefficients as rate ratios with 95 % intervals, and the notes of its fit."""
    import polars as pl

    from roadrisk.risk.describing import fit_sentences
    from roadrisk.risk.registry import required_model
    from roadrisk.supervision.listing import model_detail

    with open_site() as site:
        model = required_model(site, version)
        detail = model_detail(site, model.version, sections=sections)
        emit(pl.DataFrame([dict(ratio) for ratio in detail.ratios]), output, site.zone)
        for sentence in (*fit_sentences(model, site.zone), detail.verdict, detail.threshold):
            if sentence:
                say(sentence)


@commands.command()
def document(version: OptionalVersion = None) -> None:
    """Print a model as it is stored: JSON with every raw coefficient and covariance."""
    from roadrisk.risk.registry import required_model

    with open_site() as site:
        typer.echo(required_model(site, version).document())


@commands.command()
def compare(
    first: VersionArgument,
    second: VersionArgument,
    start: Annotated[
        str | None, typer.Option("--from", help="Default: the later fit's end.")
    ] = None,
    end: Annotated[str | None, typer.Option("--to", help="Default: now.")] = None,
    output: Output = None,
) -> None:
    """Score two models on days that neither was fitted on."""
    from roadrisk.evaluation import comparing
    from roadrisk.evaluation.evaluating import unseen_history
    from roadrisk.evaluation.tables import comparison_table
    from roadrisk.risk.registry import stored_model

    with open_site() as site:
        pair = stored_model(site, first), stored_model(site, second)
        since = max(model.end for model in pair) if start is None else parse_time(start, site.zone)
        until = site.now() if end is None else parse_time(end, site.zone)
        found = comparing.compare(*pair, unseen_history(site, since, until, *pair))
        emit(comparison_table(found), output, site.zone)
        for sentence in comparing.comparison_sentences(found, first, second):
            say(sentence)


@commands.command()
def activate(version: VersionArgument) -> None:
    """Make a model the active one. A running service takes it up at its next cycle."""
    from roadrisk.risk import registry

    with open_site() as site:
        registry.activate(site, version, _ACTOR)
    say(f"Model {version} is active.")


@commands.command()
def rollback() -> None:
    """Go back to the model that was active before this one."""
    from roadrisk.risk.registry import roll_back

    with open_site() as site:
        say(f"Model {roll_back(site, _ACTOR)} is active again.")


@commands.command()
def refit() -> None:
    """Refit as the schedule does: the new model goes live only if it passes its check."""
    from roadrisk.conditions.settle import settle
    from roadrisk.risk.registry import FitCause
    from roadrisk.supervision.jobs import refit_when_due
    from roadrisk.supervision.refits import RefitState, ask_for_refit, list_refits

    with open_site() as site:
        settle(site)
        asked = ask_for_refit(site, FitCause.REQUEST, _ACTOR)
        refit_when_due(site)
        ended = next((each for each in list_refits(site, 3) if each.id == asked.id), asked)
    match ended.state:
        case RefitState.FAILED:
            raise Conflict(f"The refit failed: {ended.message}")
        case RefitState.ACTIVATED:
            say(f"Model {ended.version} is active. {ended.message}")
        case RefitState.HELD_BACK:
            say(f"Model {ended.version} is stored but held back. {ended.message}")
        case _:
            say("The running service is refitting, and has the request.")


@commands.command()
def scores(output: Output = None) -> None:
    """The live predictions of recent days, scored against the incidents that followed."""
    import polars as pl

    from roadrisk.supervision.jobs import score_days
    from roadrisk.supervision.scores import DayScore, live_scores

    with open_site() as site:
        score_days(site)
        found = live_scores(site)
        days = pl.DataFrame([dict(day) for day in found.items], list(DayScore.model_fields))
        emit(days, output, site.zone)
    if found.items:
        ratio = found.observed_over_expected.text()
        say(found.decay or f"Together: {found.bits.text()} bits; observed over expected {ratio}.")
