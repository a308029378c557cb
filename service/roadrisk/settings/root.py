"""The whole of a site's config."""

from pydantic import Field

from roadrisk.settings.access import AccessSettings
from roadrisk.settings.alarms import AlarmsSettings, MeasuresSettings, Webhooks
from roadrisk.settings.conditions import ConditionsSettings
from roadrisk.settings.forecasts import ForecastsSettings
from roadrisk.settings.health import HealthSettings
from roadrisk.settings.log import LogSettings
from roadrisk.settings.models import ModelsSettings
from roadrisk.settings.safety import SafetySettings
from roadrisk.settings.site import SiteSettings
from roadrisk.settings.sources import Sources
from roadrisk.settings.store import StoreSettings
from roadrisk.settings.table import Table


class Settings(Table):
    site: SiteSettings = Field(default_factory=SiteSettings)
    store: StoreSettings = Field(default_factory=StoreSettings)
    sources: Sources = Field(default_factory=list)
    health: HealthSettings = Field(default_factory=HealthSettings)
    conditions: ConditionsSettings = Field(default_factory=ConditionsSettings)
    log: LogSettings = Field(default_factory=LogSettings)
    models: ModelsSettings = Field(default_factory=ModelsSettings)
    alarms: AlarmsSettings = Field(default_factory=AlarmsSettings)
    measures: MeasuresSettings = Field(default_factory=MeasuresSettings)
    webhooks: Webhooks = Field(default_factory=list)
    access: AccessSettings = Field(default_factory=AccessSettings)
    forecasts: ForecastsSettings = Field(default_factory=ForecastsSettings)
    safety: SafetySettings = Field(default_factory=SafetySettings)
