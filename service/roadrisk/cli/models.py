"""`fit` and `predict`, with the groups `models` and `variables`."""

from typing import Annotated

import typer

from roadrisk.cli import model_versions, variables
from roadrisk.cli.model_options import From, To, Until, Version
from roadrisk.cli.opening import open_site
from roadrisk.cli.output import Output, emit, say
from roadrisk.errors import BadInput
from roadrisk.kinds import ModelKind
from roadrisk.times import DAY_S, PERIOD_S, ceil_to, parse_range, parse_time

commands = typer.Typer()
commands.add_typer(model_versions.commands, name="models")
commands.add_typer(variables.commands, name="variables")

_MOST_DAYS = 3660


@commands.command()
def fit(until: Until = None) -> None:
    """Fit the short-term models, store them and make them active."""
    from roadrisk.refit.fitting import fit_site
    from roadrisk.risk.describing import fit_sentences

    with open_site() as site:
        model, budget = fit_site(site, None if until is None else parse_time(until, site.zone))
        for sentence in (*fit_sentences(model, site.zone), budget.sentence()):
            say(sentence)


@commands.command()
def predict(
    start: From,
    end: To,
    model: Annotated[ModelKind, typer.Option(help="The model to ask.")] = ModelKind.LOGISTIC,
    version: Version = None,
    details: Annotated[
        bool,
        typer.Option("--details", help="Add intervals, horizons, types and capacity loss."),
    ] = False,
    output: Output = None,
) -> None:
    """Each section's probability in each 5-minute period, from the data known at its start."""
    from roadrisk.conditions.settle import settle
    from roadrisk.risk.registry import active_model, stored_model
    from roadrisk.risk.tables import prediction_frames

    if details and model is not ModelKind.LOGISTIC:
        raise BadInput("--details come from the logistic model; leave out --model.")
    with open_site() as site:
        first, last = parse_range(start, end, site.zone)
        if last - first > _MOST_DAYS * DAY_S:
            raise BadInput(f"The range is over the limit of {_MOST_DAYS:,} days.")
        if ceil_to(first, PERIOD_S) >= last:
            raise BadInput("No 5-minute period starts in that range. Make it longer.")
        fitted = active_model(site) if version is None else stored_model(site, version)
        if fitted is None:
            say("There is no model yet, so there are no probabilities. Run `roadrisk fit`.")
        elif first < fitted.end:
            say(f"Model {fitted.version} was fitted on data from after --from: this is no test.")
        settle(site)
        frames = prediction_frames(site, fitted, first, last, model, details=details)
        emit(frames, output, site.zone)
