"""Commands of the demo area."""

import typer

commands = typer.Typer()
