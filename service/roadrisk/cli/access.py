"""Commands of the access area."""

import typer

commands = typer.Typer()
