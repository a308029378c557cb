"""`roadrisk serve` and `roadrisk replay`."""

from pathlib import Path
from typing import Annotated

import typer

from roadrisk.cli.opening import open_site
from roadrisk.errors import BadInput
from roadrisk.kinds import Part
from roadrisk.times import parse_time

commands = typer.Typer()

Host = Annotated[str, typer.Option(help="Any address but loopback needs a key or a user.")]
Port = Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")]


@commands.command()
def serve(
    host: Host = "127.0.0.1",
    port: Port = 8000,
    only: Annotated[
        list[Part] | None,
        typer.Option(help="Run only this part, and the others elsewhere. May be repeated."),
    ] = None,
) -> None:
    """Run the service: feeds, the 30-second cycle, refits, the API and the console."""
    with open_site() as site:
        from roadrisk.api import serving

        serving.serve(site, host, port, parts=only or tuple(Part))


@commands.command()
def replay(
    files: Annotated[
        list[Path], typer.Argument(help="Native readings, incidents, closures or weather.")
    ],
    start: Annotated[str | None, typer.Option("--from", help="Default: the first reading.")] = None,
    end: Annotated[str | None, typer.Option("--to", help="Default: the last reading.")] = None,
    speed: Annotated[float, typer.Option(help="How many times faster than real time.")] = 10,
    host: Host = "127.0.0.1",
    port: Port = 8000,
) -> None:
    """Serve recorded files on their own clock. The site's own data is left as it was."""
    from roadrisk.feeds.format import ReadOptions
    from roadrisk.replay import playing
    from roadrisk.replay.recording import read_recording

    if not speed > 0:
        raise BadInput("--speed must be above 0.")
    with open_site() as site:
        first, last = (
            None if text is None else parse_time(text, site.zone) for text in (start, end)
        )
        recording = read_recording(files, ReadOptions(site.zone, folder=site.folder), first, last)
        playing.replay(site, recording, speed, host, port)
