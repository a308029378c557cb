"""Commands of the models area."""

import typer

commands = typer.Typer()
