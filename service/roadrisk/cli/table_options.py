"""The options that settle what a table file cannot say for itself."""

from typing import Annotated

import typer

from roadrisk.tables.options import DateOrder, DecimalMark, Stamp

PANEL = "How the file is written"

Encoding = Annotated[
    str | None, typer.Option(help="Such as cp1251 or big5, if not Unicode.", rich_help_panel=PANEL)
]
Separator = Annotated[
    str | None, typer.Option(help="One character, or the word tab.", rich_help_panel=PANEL)
]
Decimal = Annotated[
    DecimalMark | None, typer.Option(help="The decimal mark.", rich_help_panel=PANEL)
]
Order = Annotated[
    DateOrder | None, typer.Option(help="For dates like 01/02/2024.", rich_help_panel=PANEL)
]
Sheet = Annotated[str | None, typer.Option(help="A workbook's sheet.", rich_help_panel=PANEL)]
Timezone = Annotated[
    str | None,
    typer.Option(help="Of times with no offset, if not the site's.", rich_help_panel=PANEL),
]
Interval = Annotated[
    int | None,
    typer.Option(
        min=1, max=3600, help="Seconds that a reading counts, if unstated.", rich_help_panel=PANEL
    ),
]
Stamped = Annotated[
    Stamp | None,
    typer.Option(help="Which moment of its interval a reading's time is.", rich_help_panel=PANEL),
]
