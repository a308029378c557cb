"""Commands of the alarms area."""

import typer

commands = typer.Typer()
