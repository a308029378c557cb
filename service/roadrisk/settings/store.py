"""[store]: where the data is kept, and for how long."""

from pydantic import Field

from roadrisk.settings.table import Table


class StoreSettings(Table):
    # A relative SQLite path starts from the site's folder.
    url: str = Field("sqlite:///roadrisk.db", repr=False)
    redis_url: str | None = Field(None, repr=False)
    raw_days: int = Field(14, ge=2)
