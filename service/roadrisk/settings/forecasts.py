"""[forecasts]: long-term forecasts."""

from roadrisk.settings.table import Table


class ForecastsSettings(Table):
    pass
