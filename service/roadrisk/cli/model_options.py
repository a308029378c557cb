"""Options that the commands on short-term models share."""

from typing import Annotated

import typer

From = Annotated[str, typer.Option("--from", help="The first time, such as 2024-05-27T08:00.")]
To = Annotated[str, typer.Option("--to", help="The time to stop before.")]
Until = Annotated[str | None, typer.Option(help="Use only the data before this time.")]
Version = Annotated[int | None, typer.Option(help="The model's version. Default: the active one.")]
