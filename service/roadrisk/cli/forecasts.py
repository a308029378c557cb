"""Commands of the forecasts area."""

import typer

commands = typer.Typer()
