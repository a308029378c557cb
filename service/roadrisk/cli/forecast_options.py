"""The options that the long-term commands share, and how those commands hand over an answer."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated
from zoneinfo import ZoneInfo

import typer

from roadrisk.cli.output import emit, say
from roadrisk.times import parse_time

if TYPE_CHECKING:
    from roadrisk.forecasts.answers import Answer
    from roadrisk.forecasts.fit.fitting import ForecastFit
    from roadrisk.forecasts.parts import Selection
    from roadrisk.site import Site

WHICH = "Which incidents"

Start = Annotated[str, typer.Option("--from", help="The first date or time.")]
End = Annotated[str, typer.Option("--to", help="The end, which is left out.")]
Until = Annotated[str | None, typer.Option(help="Use only the log before this time.")]
Sections = Annotated[
    list[str] | None, typer.Option("--section", help="May be repeated.", rich_help_panel=WHICH)
]
Roads = Annotated[
    list[str] | None, typer.Option("--road", help="May be repeated.", rich_help_panel=WHICH)
]
Direction = Annotated[str | None, typer.Option(help="Of the road.", rich_help_panel=WHICH)]
Types = Annotated[
    list[str] | None, typer.Option("--type", help="May be repeated.", rich_help_panel=WHICH)
]


def selection(
    sections: list[str] | None,
    roads: list[str] | None,
    direction: str | None,
    types: list[str] | None,
) -> "Selection":
    from roadrisk.forecasts.parts import Selection

    return Selection(sections or (), roads or (), direction, types or ())


def fit_for(site: "Site", until: str | None) -> "ForecastFit":
    from roadrisk.forecasts.fit.stored import fit_until, fresh_fit

    return fresh_fit(site) if until is None else fit_until(site, parse_time(until, site.zone))


def deliver(answer: "Answer", output: Path | None, site: "Site | None") -> None:
    emit(answer.table, output, site.zone if site else ZoneInfo("UTC"))
    for finding in answer.findings:
        say(finding)
    if site and site.settings.site.simulated:
        say("Note: This site's data is simulated.")
    for note in answer.notes:
        say(f"Note: {note}")
