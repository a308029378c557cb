"""`roadrisk migrate`, `status`, `backup` and `restore`."""

from pathlib import Path
from typing import Annotated

import typer

from roadrisk.cli.opening import open_site
from roadrisk.errors import Unavailable

commands = typer.Typer()


@commands.command()
def status() -> None:
    """Tell how the running service is doing; fail if its predictions are not current."""
    from roadrisk.live.vitals import describe

    with open_site() as site:
        lines, trouble = describe(site)
    typer.echo("\n".join(lines))
    if trouble:
        raise Unavailable(trouble)


@commands.command()
def migrate() -> None:
    """Bring the database to this release's schema. Every other command does so too."""
    from roadrisk.store.migrating import known_revisions

    open_site().close()
    typer.echo(f"The database is at schema {known_revisions()[-1]}.", err=True)


@commands.command()
def backup(file: Annotated[Path, typer.Argument(help="The file to write.")]) -> None:
    """Copy the whole database into one file; the service may be running."""
    from rich.console import Console

    from roadrisk.backups import back_up

    with open_site() as site, Console(stderr=True).status("Copying") as spinner:
        back_up(site, file, lambda table: spinner.update(f"Copying {table}"))
    typer.echo(f"Wrote {file}. Keep the site's config files with it.", err=True)


@commands.command()
def restore(file: Annotated[Path, typer.Argument(help="A file that `backup` wrote.")]) -> None:
    """Fill a new, empty site from a backup, on SQLite or PostgreSQL."""
    from rich.console import Console

    from roadrisk import backups

    with open_site() as site, Console(stderr=True).status("Restoring") as spinner:
        backups.restore(site, file, lambda table: spinner.update(f"Restoring {table}"))
    typer.echo(f"Restored {file}.", err=True)
