"""What a mapping or a source can say of how its table files are written."""

from pydantic import field_validator

from roadrisk.settings.site import SiteSettings
from roadrisk.settings.table import Table
from roadrisk.tables.options import DateOrder, DecimalMark, TableOptions


class FileSettings(Table):
    """Each key is the option of `import` of that name."""

    timezone: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    sheet: str | None = None

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        return name and SiteSettings(timezone=name).timezone

    def under(self, given: TableOptions) -> TableOptions:
        """These settings, wherever `given` says nothing."""
        return TableOptions(**{key: it or getattr(self, key) for key, it in vars(given).items()})
