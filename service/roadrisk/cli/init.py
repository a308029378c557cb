"""`roadrisk init`."""

from typing import Annotated

import typer

from roadrisk.cli.opening import config_path, open_site
from roadrisk.errors import BadInput, Conflict
from roadrisk.shipped import shipped

commands = typer.Typer()


@commands.command()
def init(
    timezone: Annotated[str, typer.Option(help="The site's zone, such as Europe/London.")],
) -> None:
    """Make a site here: write its config and create its database."""
    from difflib import get_close_matches
    from zoneinfo import available_timezones

    zones = available_timezones()
    if timezone not in zones:
        close = get_close_matches(timezone, zones, n=1) or ["Europe/London"]
        raise BadInput(f"--timezone: {timezone!r} is not a time zone. Try one like {close[0]}.")
    path = config_path()
    if path.exists():
        raise Conflict(f"{path} exists already; nothing was changed. Edit it, or use a new folder.")

    template = shipped("config/roadrisk.toml").read_text(encoding="utf-8")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(template.replace('"UTC"', f'"{timezone}"'), encoding="utf-8")
    try:
        open_site().close()
    except BaseException:
        path.unlink()
        raise
    typer.echo(f"Made {path}. Next: roadrisk import sections FILE", err=True)
