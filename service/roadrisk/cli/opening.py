"""Find and open the site that a command works on."""

from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING

from roadrisk.errors import NotFound

if TYPE_CHECKING:
    from roadrisk.settings.root import Settings
    from roadrisk.site import Site

CONFIG_PATH: ContextVar[Path | None] = ContextVar("config_path", default=None)


def config_path() -> Path:
    """Where the config is or would be."""
    given = CONFIG_PATH.get() or Path.cwd()
    names_a_file = given.is_file() or given.suffix == ".toml"
    return (given if names_a_file else given / "roadrisk.toml").absolute()


def site_settings() -> "Settings":
    from roadrisk.settings.loading import load_settings

    path = config_path()
    if not path.is_file():
        raise NotFound(
            f"There is no site at {path}. Make one with `roadrisk init --timezone ZONE`, "
            "or name its config with --config."
        )
    return load_settings(path)


def open_site() -> "Site":
    settings = site_settings()

    from roadrisk.site import Site

    return Site(settings, config_path().parent)
