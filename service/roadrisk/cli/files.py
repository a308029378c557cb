"""Commands of the files area."""

import typer

commands = typer.Typer()
