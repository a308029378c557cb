"""[access]: logins and limits."""

from pydantic import Field, field_validator

from roadrisk.settings.table import Table

DEFAULT_REQUESTS_PER_S = 1000.0


class AccessSettings(Table):
    # Longer than a shift, so that nobody is logged out in the middle of one.
    login_hours: float = Field(16, ge=0.01, le=366 * 24)
    # Where browsers reach the console, if a proxy passes on another Host.
    origins: tuple[str, ...] = ()
    max_body_mb: float = Field(32, gt=0)
    # Unset, a gzipped body may unpack to `max_body_mb`.
    max_unpacked_mb: float | None = Field(None, gt=0)
    max_nesting: int = Field(16, ge=4, le=200)
    # For each key or user. Unset, the default holds for them, and a site with none has no limit.
    requests_per_s: float | None = Field(None, gt=0)
    max_streams: int = Field(1000, ge=1)

    @field_validator("origins")
    @classmethod
    def _as_browsers_send_them(cls, origins: tuple[str, ...]) -> tuple[str, ...]:
        tidy = tuple(origin.lower().rstrip("/") for origin in origins)
        for origin in tidy:
            if not origin.startswith(("http://", "https://")) or origin.count("/") > 2:
                raise ValueError(f"{origin!r} is not an origin such as https://risk.example.org")
        return tidy
