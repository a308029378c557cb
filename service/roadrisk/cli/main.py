"""Assemble the commands, and turn every expected failure into one plain message."""

import gc
import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from roadrisk.cli import (
    access,
    alarms,
    demo,
    detectors,
    evaluation,
    files,
    forecasts,
    init,
    models,
    safety,
    serving,
    upkeep,
)
from roadrisk.cli.opening import CONFIG_PATH
from roadrisk.errors import RoadriskError
from roadrisk_models.errors import CannotFit

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
_PANELS = {
    "Start": (demo, init),
    "Data": (files, detectors),
    "The next 5 minutes": (models, evaluation),
    "Live": (serving, alarms),
    "Days to months ahead": (forecasts,),
    "Safety studies": (safety,),
    "Running a site": (access, upkeep),
}


def _add(commands: typer.Typer, panel: str) -> None:
    for command in commands.registered_commands:
        command.rich_help_panel = panel
        app.registered_commands.append(command)
    for group in commands.registered_groups:
        if isinstance(group.name, str) or group.typer_instance is None:
            group.rich_help_panel = panel
            app.registered_groups.append(group)
        else:
            _add(group.typer_instance, panel)


for _panel, _areas in _PANELS.items():
    for _area in _areas:
        _add(_area.commands, _panel)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"roadrisk {version('roadrisk')}")
        raise typer.Exit


@app.callback()
def _options(
    config: Annotated[
        Path | None,
        typer.Option(
            envvar="ROADRISK_CONFIG",
            help="The site's roadrisk.toml, or its folder. Default: the working folder.",
        ),
    ] = None,
    _version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Real-time incident prediction for traffic control centres."""
    CONFIG_PATH.set(config)


def _config_first(arguments: list[str]) -> list[str]:
    """Let `--config` stand after the command as well as before it."""
    for place, word in enumerate(arguments):
        if word == "--config" or word.startswith("--config="):
            end = place + (2 if word == "--config" else 1)
            return arguments[place:end] + arguments[:place] + arguments[end:]
    return arguments


def _plain_message(error: Exception) -> str | None:
    if isinstance(error, RoadriskError | CannotFit):
        return str(error)
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}." if error.filename else str(error)
    from sqlalchemy.exc import DBAPIError

    if isinstance(error, DBAPIError):
        cause = str(error.orig).splitlines()[0]
        return f"The database failed: {cause}. Check store.url in the config, and the disk."
    return None


def main(arguments: list[str] | None = None) -> None:
    # At the default of 700, looking for cycles slows every import and every bulk load.
    gc.set_threshold(50_000)
    try:
        app(_config_first(sys.argv[1:] if arguments is None else arguments), prog_name="roadrisk")
    except BrokenPipeError:
        # The reader, such as `head`, has what it wanted.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except Exception as error:
        message = _plain_message(error)
        if message is None:
            raise
        print(f"Error: {message}", file=sys.stderr)
        sys.exit(1)
