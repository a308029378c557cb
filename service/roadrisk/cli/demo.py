"""`roadrisk demo`."""

import signal
import tempfile
import time
from pathlib import Path
from typing import Annotated

import typer

from roadrisk.cli.output import say
from roadrisk.cli.serving import Port

commands = typer.Typer()

_HOST = "127.0.0.1"


@commands.command()
def demo(
    port: Port = 8000,
    seed: Annotated[int, typer.Option(min=0, help="Another seed gives other incidents.")] = 0,
    files: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Write the simulated data as files, and do not serve."),
    ] = None,
) -> None:
    """Build a simulated motorway network with history, fit it, and serve it live."""
    if files is None:
        _serve_demo(port, seed)
    else:
        from roadrisk.demo.files import write_files

        say(f"Wrote simulated data to {files}: {', '.join(write_files(files, seed))}")


def _serve_demo(port: int, seed: int) -> None:
    from roadrisk.api.serving import listening, serve
    from roadrisk.demo.site import Past, build_site, demo_settings
    from roadrisk.demo.world import World
    from roadrisk.site import Site

    # A port in use is told at once, and not after the wait.
    listening(_HOST, port).close()
    # So that the folder is removed however the demo is stopped.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    world, past = World.at_rush_hour(int(time.time()), seed), Past()
    with (
        tempfile.TemporaryDirectory(prefix="roadrisk-demo-") as folder,
        Site(demo_settings(world, past), Path(folder)) as site,
    ):
        say("Everything in this demo is simulated, and is deleted when it stops (Ctrl-C).")
        serve(site, _HOST, port, build_site(site, world, past, say))
