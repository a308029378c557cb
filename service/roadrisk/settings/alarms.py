"""[alarms], [measures] and [[webhooks]]."""

from roadrisk.settings.table import Table


class AlarmsSettings(Table):
    pass


class MeasuresSettings(Table):
    pass


class WebhookSettings(Table):
    pass
