"""Commands of the evaluation area."""

import typer

commands = typer.Typer()
