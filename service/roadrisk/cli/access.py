"""`keys` and `users`: who may call the service."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from roadrisk.access.roles import Role
from roadrisk.cli.opening import open_site
from roadrisk.cli.output import Output, emit, say

if TYPE_CHECKING:
    from pathlib import Path

    from roadrisk.store.database import Database

commands = typer.Typer()
keys = typer.Typer(no_args_is_help=True, help="API keys, for feeds, controllers and scripts.")
users = typer.Typer(no_args_is_help=True, help="People who log in to the console.")
commands.add_typer(keys, name="keys")
commands.add_typer(users, name="users")

Name = Annotated[str, typer.Argument(help="The name that records of its actions carry.")]
RoleOption = Annotated[Role, typer.Option("--role", help="What it may do.")]


@keys.command("add")
def add_key(name: Name, role: RoleOption) -> None:
    """Make a key and print it, this once."""
    from roadrisk.access import accounts

    with _changing() as db:
        key = accounts.add_key(db, name, role)
    typer.echo(key)
    say("Keep this key: it cannot be shown again. Send it as `Authorization: Bearer KEY`.")


@keys.command("list")
def list_keys(output: Output = None) -> None:
    """Every key's name and role, revoked ones too."""
    _list("key", output)


@keys.command("revoke")
def revoke_key(name: Name) -> None:
    """Make a key worthless, and end its open streams."""
    from roadrisk.access import accounts

    with _changing() as db:
        accounts.revoke(db, accounts.AccountKind.KEY, name)
    say(f"Revoked the key {name}.")


@users.command("add")
def add_user(name: Name, role: RoleOption) -> None:
    """Add a user. The password is asked for, or read from a pipe."""
    from roadrisk.access import accounts

    with _changing() as db:
        accounts.add_user(db, name, role, _new_password())
    say(f"Added {name} as {role}.")


@users.command("list")
def list_users(output: Output = None) -> None:
    """Every user's name and role, revoked ones too."""
    _list("user", output)


@users.command("password")
def set_password(name: Name) -> None:
    """Give a user a new password, and log them out everywhere."""
    from roadrisk.access import accounts

    with _changing() as db:
        accounts.set_password(db, name, _new_password())
    say(f"{name} has a new password.")


@users.command("role")
def set_role(name: Name, role: RoleOption) -> None:
    """Give a user another role, and log them out everywhere."""
    from roadrisk.access import accounts

    with _changing() as db:
        accounts.set_role(db, name, role)
    say(f"{name} is now {role}.")


@users.command("revoke")
def revoke_user(name: Name) -> None:
    """Shut a user out, and end their logins and open streams."""
    from roadrisk.access import accounts

    with _changing() as db:
        accounts.revoke(db, accounts.AccountKind.USER, name)
    say(f"Revoked the user {name}.")


@contextmanager
def _changing() -> Iterator["Database"]:
    """The site's database. On leaving, every running server already obeys the change."""
    from roadrisk.access.register import MAX_AGE_S

    with open_site() as site:
        yield site.db
    time.sleep(MAX_AGE_S)


def _new_password() -> str:
    # Never an option: those show in the process list and the shell's history.
    if sys.stdin.isatty():
        return typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True)
    return sys.stdin.readline().rstrip("\r\n")


def _list(kind: str, output: "Path | None") -> None:
    import polars as pl

    from roadrisk.access.accounts import AccountKind, list_accounts

    columns = {"name": pl.String, "role": pl.String, "created": pl.Int64, "revoked": pl.Int64}
    with open_site() as site:
        found = list_accounts(site.db, AccountKind(kind))
    rows = [(it.name, it.role.value, it.created_at, it.revoked_at) for it in found]
    table = pl.DataFrame(rows, columns, orient="row").with_columns(
        pl.from_epoch(name).dt.replace_time_zone("UTC") for name in ("created", "revoked")
    )
    emit(table, output, site.zone)
