"""Read `roadrisk.toml`, with `ROADRISK_TABLE__KEY` variables over it."""

from pathlib import Path
from typing import Any

from pydantic_settings import BaseSettings, EnvSettingsSource, SettingsError

from roadrisk.errors import BadInput
from roadrisk.settings.reading import read_toml, validated, with_known_keys
from roadrisk.settings.root import Settings

CONFIG_NAME = "roadrisk.toml"


class _Environment(BaseSettings, Settings):  # type: ignore[misc]
    pass


def load_settings(path: Path) -> Settings:
    tables = with_known_keys(read_toml(path), Settings)
    try:
        source = EnvSettingsSource(_Environment, env_prefix="ROADRISK_", env_nested_delimiter="__")
        overrides = source()
    except SettingsError as error:
        raise BadInput(
            f"A ROADRISK_ variable cannot be read ({error}). Set one key with "
            "ROADRISK_TABLE__KEY, and give a list or a whole table as JSON."
        ) from None
    if not tables and not overrides:
        raise BadInput(f'{path} is empty. It needs at least [site] and timezone = "...".')
    origin = f"{path} or a ROADRISK_ variable" if overrides else path
    return validated(Settings, _overlaid(tables, overrides), origin)


def _overlaid(under: Any, over: Any) -> Any:
    if not (isinstance(under, dict) and isinstance(over, dict)):
        return over
    return under | {key: _overlaid(under.get(key), value) for key, value in over.items()}
