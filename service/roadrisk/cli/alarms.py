"""`alarms ...` and `webhooks ...`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from roadrisk.cli.opening import open_site
from roadrisk.cli.output import Output, emit, say
from roadrisk.errors import BadInput
from roadrisk.times import DAY_S, parse_range, parse_time

if TYPE_CHECKING:
    from roadrisk.alarms.load.measuring import Load
    from roadrisk.site import Site

alarms = typer.Typer(no_args_is_help=True, help="Alarm thresholds, load and history.")
webhooks = typer.Typer(no_args_is_help=True, help="Secrets and the delivery log of webhooks.")
commands = typer.Typer()
commands.add_typer(alarms, name="alarms")
commands.add_typer(webhooks, name="webhooks")

_FROM = typer.Option("--from", help="The start, included.")
_TO = typer.Option("--to", help="The end, left out.")
From = Annotated[str | None, _FROM]
To = Annotated[str | None, _TO]
ReportPath = Annotated[Path | None, typer.Option("--report", help="Write an HTML report here.")]


@alarms.command()
def load(
    start: From = None, end: To = None, report: ReportPath = None, output: Output = None
) -> None:
    """The load of the alarms that were raised, against ISA-18.2. Default: the last 7 days."""
    from roadrisk.alarms.load.measuring import MOST_DAYS, recorded_load

    with open_site() as site:
        last = site.now() + 1 if end is None else parse_time(end, site.zone)
        first = last - 7 * DAY_S if start is None else parse_time(start, site.zone)
        if last <= first:
            raise BadInput("--from must be earlier than --to, which by default is now.")
        if last - first > MOST_DAYS * DAY_S:
            raise BadInput(f"The range is longer than {MOST_DAYS} days. Give an earlier --to.")
        _tell_load(site, recorded_load(site, first, last), [], report, output)


@alarms.command()
def rehearse(
    start: Annotated[str, _FROM],
    end: Annotated[str, _TO],
    report: ReportPath = None,
    output: Output = None,
) -> None:
    """The load that the active model and the config would have given over history."""
    from roadrisk.alarms import rehearsal
    from roadrisk.alarms.load.measuring import rehearsed_load
    from roadrisk.risk.registry import required_model

    with open_site() as site:
        first, last = rehearsal.with_traffic(site, *parse_range(start, end, site.zone))
        playback = rehearsal.rehearse(site, required_model(site), first, last)
        caught = rehearsal.incidents_caught(site, playback, first, last)
        remark = (
            f"This is a rehearsal over history, with no operator. Alarms covered "
            f"{playback.share_in_alarm:.1%} of the road's time, and {caught.sum()} of "
            f"{len(caught)} incidents fell under one."
        )
        _tell_load(site, rehearsed_load(site, playback, first, last), [remark], report, output)


@alarms.command()
def thresholds(
    anew: Annotated[
        bool, typer.Option("--anew", help="Work the budget out again, after a change of config.")
    ] = False,
    output: Output = None,
) -> None:
    """Each section's threshold under the active model."""
    from roadrisk.alarms.budget import stored_budget, work_out_thresholds
    from roadrisk.alarms.thresholds import threshold_table
    from roadrisk.risk.registry import required_model

    with open_site() as site:
        model = required_model(site)
        budget = stored_budget(site, model.version)
        if anew or budget is None:
            budget = work_out_thresholds(site, model, model.start, model.end)
        say(budget.sentence())
        emit(threshold_table(site, model), output, site.zone)


@alarms.command()
def events(start: From = None, end: To = None, output: Output = None) -> None:
    """Who did what to which alarm, when and why."""
    from roadrisk.alarms.export import event_frames

    with open_site() as site:
        first, last = (None if it is None else parse_time(it, site.zone) for it in (start, end))
        emit(event_frames(site, first, last), output, site.zone)


@webhooks.command()
def secret() -> None:
    """Print a new signing secret. It is not stored."""
    from roadrisk.alarms.webhooks.signing import new_secret

    typer.echo(new_secret())


@webhooks.command()
def log(
    limit: Annotated[int, typer.Option(min=1, max=10_000, help="How many messages.")] = 100,
    output: Output = None,
) -> None:
    """The latest messages, and how their last attempts went."""
    from roadrisk.alarms.webhooks.deliveries import delivery_table

    with open_site() as site:
        emit(delivery_table(site, limit), output, site.zone)


def _tell_load(
    site: "Site", load: "Load", remarks: list[str], report: Path | None, output: Path | None
) -> None:
    from roadrisk.alarms.load.report import verdict, write_report, yardsticks

    if report is not None:
        write_report(site, load, remarks, report)
    emit(yardsticks(load, site.settings.alarms.operators), output, site.zone)
    worst = ", ".join(f"{place.place} ({place.alarms})" for place in load.worst[:5])
    for line in (verdict(load), *remarks, *([f"Most alarms: {worst}."] if worst else [])):
        say(line)
