"""[[sources]]: live feeds, each a URL to poll or a folder to watch."""

from typing import Annotated, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, StringConstraints, model_validator

from roadrisk.kinds import Format, Kind
from roadrisk.settings.files import FileSettings
from roadrisk.tables.options import Stamp
from roadrisk.times import CYCLE_S, DAY_S

_Variable = Annotated[str, StringConstraints(pattern=r"^[A-Za-z_][A-Za-z0-9_]*$")]
_Token = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9_.-]+$")]
_LEAST_STALE_S = {Kind.READINGS: 300, Kind.WEATHER: 2 * 3600}
_USUAL_STALE_S = 1800


class SourceSettings(FileSettings):
    name: str = Field(min_length=1, max_length=100)
    kind: Kind
    format: Format = Format.NATIVE
    url: str | None = None
    folder: str | None = None
    pattern: str = Field("*", min_length=1)
    every_s: int = Field(CYCLE_S, ge=1, le=31 * DAY_S)
    timeout_s: float = Field(20, gt=0, le=3600)
    max_mb: int = Field(512, ge=1)
    stale_after_s: int | None = Field(None, ge=0)
    # Each of these names an environment variable, so that no secret is in the config.
    token_env: _Variable | None = None
    user_env: _Variable | None = None
    password_env: _Variable | None = None
    headers_env: dict[_Token, _Variable] = Field(default_factory=dict)
    query_env: dict[_Token, _Variable] = Field(default_factory=dict)
    stamp: Stamp | None = None
    interval_s: int | None = Field(None, ge=1, le=3600)
    mapping: str | None = None

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if (self.url is None) == (self.folder is None):
            raise ValueError("give either url or folder")
        if self.url is not None:
            parts = urlsplit(self.url)
            if parts.scheme not in ("http", "https") or not parts.hostname:
                raise ValueError("url must start with http:// or https:// and name a host")
            if parts.password is not None:
                raise ValueError("keep the password out of url; use user_env and password_env")
        if (self.user_env is None) != (self.password_env is None):
            raise ValueError("user_env and password_env go together")
        if self.mapping and self.format is not Format.NATIVE:
            raise ValueError("a mapping describes a plain table, so it does not go with format")
        return self

    @property
    def tick_s(self) -> int:
        """How often to ask whether a look is due: a daily source that failed is retried soon."""
        return min(self.every_s, CYCLE_S)

    @property
    def patience_s(self) -> int:
        """How old its newest data may be before the source is stale; 0 for no limit."""
        if self.stale_after_s is not None:
            return self.stale_after_s
        return max(_LEAST_STALE_S.get(self.kind, _USUAL_STALE_S), 3 * self.every_s)


def _distinct(sources: list[SourceSettings]) -> list[SourceSettings]:
    names = [source.name for source in sources]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise ValueError(f"two sources are named {twice!r}")
    return sources


Sources = Annotated[list[SourceSettings], AfterValidator(_distinct)]
