"""A report, built from top to bottom and written as one HTML file."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
import polars as pl
from matplotlib.axes import Axes

from roadrisk.errors import BadInput
from roadrisk.reports.cells import cell_text
from roadrisk.reports.figures import inline_svg, styled_figure


class Report:
    """Parts appear in the order in which they are added. All text is escaped.

    report = Report("Crashes by month", subtitle="2018", simulated=False)
    report.finding("March was the worst month.")
    with report.figure("Crashes in each month.") as axes:
        axes.bar(months, crashes)
    report.write(Path("months.html"))
    """

    def __init__(self, title: str, *, subtitle: str = "", simulated: bool = False) -> None:
        self._front = {"title": title, "subtitle": subtitle, "simulated": simulated}
        self._parts: list[dict[str, Any]] = []

    def heading(self, text: str) -> None:
        self._add("heading", text=text)

    def text(self, text: str) -> None:
        self._add("text", text=text)

    def finding(self, text: str) -> None:
        """A conclusion in plain words, set off from the rest."""
        self._add("finding", text=text)

    def warning(self, text: str) -> None:
        """A reason to distrust part of the report."""
        self._add("warning", text=text)

    def facts(self, facts: Mapping[str, object]) -> None:
        """A row of headline figures, each under its label."""
        self._add("facts", facts={label: cell_text(value) for label, value in facts.items()})

    def table(
        self,
        frame: pl.DataFrame,
        caption: str = "",
        *,
        formats: Mapping[str, str] | None = None,
        max_rows: int = 200,
    ) -> None:
        """A table. `formats` maps a column to a format such as ".1%"."""
        column_formats = [(formats or {}).get(name) for name in frame.columns]
        rows = [
            [cell_text(*cell) for cell in zip(row, column_formats, strict=True)]
            for row in frame.head(max_rows).iter_rows()
        ]
        self._add(
            "table",
            caption=caption,
            columns=[name.replace("_", " ") for name in frame.columns],
            numeric=[dtype.is_numeric() for dtype in frame.dtypes],
            rows=rows,
            height=frame.height,
        )

    @contextmanager
    def figure(self, caption: str, *, height_in: float = 3.4) -> Iterator[Axes]:
        """Axes to draw on; the plot joins the report when the block ends."""
        with self.panels(caption, columns=1, height_in=height_in) as (axes,):
            yield axes

    @contextmanager
    def panels(
        self, caption: str, *, rows: int = 1, columns: int = 2, height_in: float = 3.4
    ) -> Iterator[list[Axes]]:
        """Like `figure`, with a grid of axes listed row by row."""
        with styled_figure(height_in) as figure:
            yield list(figure.subplots(rows, columns, squeeze=False).flat)
            svg = inline_svg(figure, f"part{len(self._parts)}")
        self._add("figure", caption=caption, svg=svg)

    def html(self) -> str:
        return _template().render(**self._front, parts=self._parts)

    def write(self, path: Path) -> None:
        """Write the whole file or, failing that, leave the path as it was."""
        html = self.html()
        draft = path.parent / f".{path.name}.{os.getpid()}.part"
        try:
            draft.write_text(html, encoding="utf-8")
            draft.replace(path)
        except OSError as error:
            if draft.exists():
                draft.unlink()
            raise BadInput(f"Cannot write the report to {path}: {error.strerror}.") from error

    def _add(self, kind: str, **content: Any) -> None:
        self._parts.append({"kind": kind, **content})


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("report.html")
