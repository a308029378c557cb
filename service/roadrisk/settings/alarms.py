"""[alarms], [measures] and [[webhooks]]."""

from pathlib import Path
from typing import Annotated, Self

from pydantic import AfterValidator, Field, HttpUrl, field_validator, model_validator

from roadrisk.settings.table import Table

Probability = Annotated[float, Field(gt=0, lt=1)]
Multiple = Annotated[float, Field(gt=0, le=10_000)]

# A pilot of a few sections would otherwise be allowed next to no alarms.
_LEAST_KM = 20


class ThresholdSettings(Table):
    """[[alarms.thresholds]]: a fixed threshold for a section, a road, or (neither) the network."""

    section: str | None = Field(None, coerce_numbers_to_str=True)
    road: str | None = Field(None, coerce_numbers_to_str=True)
    direction: str | None = None
    probability: Probability | None = None
    multiple: Multiple | None = None

    @model_validator(mode="after")
    def _one_place_and_one_value(self) -> Self:
        if (self.probability is None) == (self.multiple is None):
            raise ValueError("give either probability or multiple")
        if self.section is not None and self.road is not None:
            raise ValueError("give either section or road")
        if self.direction is not None and self.road is None:
            raise ValueError("direction needs a road")
        return self


class AlarmsSettings(Table):
    hold_s: int = Field(120, ge=0, le=3600)
    clear_s: int = Field(600, ge=0, le=7200)
    clear_ratio: float = Field(0.7, gt=0, le=1)
    worse_factor: float = Field(1.5, gt=1)
    service_clear_s: int = Field(90, ge=0, le=7200)
    cancel_quiet_min: int = Field(60, ge=0, le=1440)
    longest_shelf_min: int = Field(1440, ge=1, le=43_200)

    operators: int = Field(1, ge=1, le=1000)
    per_operator_hour: float = Field(6, gt=0, le=600)
    per_100_km_hour: float = Field(2, gt=0)
    # Times `clear_ratio`, this must stay well over 1, or ordinary traffic never clears an alarm.
    least_multiple: Multiple = 2
    thresholds: tuple[ThresholdSettings, ...] = ()

    datex_country: str = Field("xx", pattern="^[A-Za-z]{2}$")

    def allowed_per_hour(self, length_km: float) -> float:
        """What the operators can answer, or less on a small network, which has less to say."""
        by_length = self.per_100_km_hour * max(float(length_km), _LEAST_KM) / 100
        return min(self.operators * self.per_operator_hour, by_length)


class MeasuresSettings(Table):
    # Relative to the site's folder. Default: config/measures.toml there, or else the shipped one.
    rules_file: Path | None = None


class WebhookSettings(Table):
    name: str = Field(pattern=r"^[\w.-]{1,64}$")
    url: HttpUrl = Field(repr=False)
    # The environment variable that holds the signing secret; secrets stay out of the config.
    secret_env: str
    timeout_s: float = Field(10, gt=0, le=30)
    expire_min: int = Field(1440, ge=1, le=10_080)

    @field_validator("secret_env")
    @classmethod
    def _not_the_secret_itself(cls, name: str) -> str:
        if not name.isidentifier() or name.startswith("whsec_"):
            raise ValueError("give the name of an environment variable that holds the secret")
        return name


def _distinct(webhooks: list[WebhookSettings]) -> list[WebhookSettings]:
    """Two of one name would share an outbox, and each get only some of the messages."""
    names = [webhook.name for webhook in webhooks]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise ValueError(f"two webhooks are named {twice!r}")
    return webhooks


Webhooks = Annotated[list[WebhookSettings], AfterValidator(_distinct)]
