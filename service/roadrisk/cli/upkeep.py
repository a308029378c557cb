"""Commands of the upkeep area."""

import typer

commands = typer.Typer()
