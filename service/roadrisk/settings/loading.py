"""Read `roadrisk.toml`, with `ROADRISK_TABLE__KEY` variables over it."""

import tomllib
from pathlib import Path

from pydantic import ValidationError
from pydantic_settings import BaseSettings, EnvSettingsSource

from roadrisk.errors import BadInput
from roadrisk.settings.root import Settings

CONFIG_NAME = "roadrisk.toml"


class _Environment(BaseSettings, Settings):  # type: ignore[misc]
    pass


def load_settings(path: Path) -> Settings:
    try:
        tables = tomllib.loads(path.read_text(encoding="utf-8-sig"))
        source = EnvSettingsSource(_Environment, env_prefix="ROADRISK_", env_nested_delimiter="__")
        for name, value in source().items():
            tables[name] = {**tables.get(name, {}), **value} if isinstance(value, dict) else value
        return Settings.model_validate(tables)
    except (tomllib.TOMLDecodeError, ValidationError) as error:
        raise BadInput(f"{path}: {error}") from None
