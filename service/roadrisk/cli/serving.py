"""Commands of the serving area."""

import typer

commands = typer.Typer()
