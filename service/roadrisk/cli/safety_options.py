"""What the commands of the safety studies share."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal
from zoneinfo import ZoneInfo

import typer

from roadrisk.cli.opening import open_site
from roadrisk.cli.output import emit, say
from roadrisk.cli.study_options import optional_time
from roadrisk.errors import BadInput

if TYPE_CHECKING:
    import polars as pl

    from roadrisk.safety.history import History


def _share(level: float) -> float:
    if not 0 < level < 1:
        raise typer.BadParameter("give a share between 0 and 1, such as 0.95.")
    return level


Start = Annotated[str | None, typer.Option("--from", help="Count the log from this time.")]
End = Annotated[str | None, typer.Option("--to", "--until", help="Count the log up to this time.")]
Types = Annotated[
    list[str] | None,
    typer.Option("--type", help="Count this type of incident, or all. Default: crash."),
]
By = Annotated[
    Literal["whole", "year", "month"],
    typer.Option(help="How much of a section's history one row holds."),
]
Level = Annotated[float, typer.Option(callback=_share, help="Of the intervals.")]


@contextmanager
def site_history(
    start: str | None, end: str | None, types: list[str] | None
) -> Iterator["History"]:
    from roadrisk.safety.history import read_history

    with open_site() as site:
        yield read_history(site, optional_time(start, site), optional_time(end, site), types or ())


def refuse_log_options(*given: object) -> None:
    if any(given):
        raise BadInput(
            "With --table every row is used as it stands. Leave out the options that choose from "
            "a site's log, such as --from, --to and --type."
        )


def deliver(
    table: "pl.DataFrame", output: Path | None, findings: Iterable[str], warnings: Iterable[str]
) -> None:
    emit(table, output, ZoneInfo("UTC"))
    for message in [*findings, *(f"Warning: {warning}" for warning in warnings)]:
        say(message)


@contextmanager
def progress_bar(description: str, steps: int) -> Iterator[Callable[[], None]]:
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
        task = progress.add_task(description, total=steps)
        yield lambda: progress.advance(task)
