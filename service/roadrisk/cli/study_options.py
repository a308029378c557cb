"""The options that forecasts and safety studies have in common."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from roadrisk.cli.table_options import Decimal, Encoding, Separator, Sheet
from roadrisk.tables.options import TableOptions
from roadrisk.tables.table_file import TableFile
from roadrisk.times import parse_time

if TYPE_CHECKING:
    from roadrisk.site import Site

SHOW = typer.Option(help="Which of the tables.")
ReportFile = Annotated[Path | None, typer.Option("--report", help="Also write an HTML report.")]
Seed = Annotated[int, typer.Option(min=0, help="The same seed gives the same result.")]
_TablePath = Annotated[
    Path | None, typer.Option("--table", help="Study this file's rows, with no need of a site.")
]


def optional_time(text: str | None, site: "Site") -> int | None:
    return None if text is None else parse_time(text, site.zone)


def reads_tables(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options on how a file is written; the command gets `table` as a TableFile."""
    added = {"encoding": Encoding, "separator": Separator, "decimal": Decimal, "sheet": Sheet}

    @functools.wraps(command)
    def run(table: Path | None, **given: Any) -> None:
        options = TableOptions(**{name: given.pop(name) for name in added})
        command(table=None if table is None else TableFile(table, options), **given)

    own = inspect.signature(command).parameters
    parameters = [
        *(p.replace(annotation=_TablePath) if name == "table" else p for name, p in own.items()),
        *(
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
            for name, kind in added.items()
        ),
    ]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
