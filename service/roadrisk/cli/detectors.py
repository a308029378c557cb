"""Commands of the detectors area."""

import typer

commands = typer.Typer()
