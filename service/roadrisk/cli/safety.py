"""Commands of the safety area."""

import typer

commands = typer.Typer()
