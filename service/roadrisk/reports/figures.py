"""The one style of every plot, and a plot as SVG that can stand inside a page."""

import io
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FuncFormatter, LogFormatter, NullFormatter

from roadrisk.reports.cells import plain_number

WIDTH_IN = 9.0


class Colour(StrEnum):
    """Okabe and Ito's colours, which stay distinct under the common colour blindnesses."""

    BLUE = "#0072b2"
    VERMILION = "#d55e00"
    GREEN = "#009e73"
    ORANGE = "#e69f00"
    PURPLE = "#cc79a7"
    SKY = "#56b4e9"
    INK = "#1f2933"
    GREY = "#8a939d"


_STYLE: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": Colour.GREY.value,
    "axes.grid": True,
    "axes.prop_cycle": cycler(color=[colour.value for colour in Colour]),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10.5,
    "date.converter": "concise",
    "font.size": 9.5,
    "grid.color": "#e6e9ec",
    "image.cmap": "cividis",
    "legend.frameon": False,
    "lines.linewidth": 1.5,
    "svg.fonttype": "none",
    "svg.hashsalt": "roadrisk",
    # A "$" in a road's name is a dollar sign, not the start of a formula.
    "text.parse_math": False,
}

# Matplotlib keeps its style in one dictionary per process.
_styling = threading.RLock()


@contextmanager
def styled_figure(height_in: float) -> Iterator[Figure]:
    """A figure in the house style, which lasts as long as the block."""
    with _styling, matplotlib.rc_context(_STYLE):
        yield Figure(figsize=(WIDTH_IN, height_in), layout="constrained")


def inline_svg(figure: Figure, id_prefix: str) -> str:
    """The figure as an <svg> element whose ids cannot clash with another's on the page."""
    _use_plain_log_labels(figure)
    buffer = io.StringIO()
    no_metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    with warnings.catch_warnings():
        # The browser draws the text, and has the glyphs that Matplotlib's own font lacks.
        warnings.filterwarnings("ignore", message="Glyph .* missing")
        figure.savefig(buffer, format="svg", metadata=no_metadata, dpi=150)
    svg = buffer.getvalue()
    return re.sub(
        r"<[^>]+>",
        lambda tag: re.sub(r'( id="|url\(#|href="#)', rf"\1{id_prefix}-", tag[0]),
        svg[svg.index("<svg") :],
    )


def _use_plain_log_labels(figure: Figure) -> None:
    # Matplotlib's own labels for a log axis are formulas, which the style switches off.
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if not isinstance(axis.get_major_formatter(), LogFormatter):
                continue
            plain = FuncFormatter(lambda value, _: plain_number(value))
            low, high = sorted(axis.get_view_interval())
            axis.set_major_formatter(plain)
            axis.set_minor_formatter(plain if high < 10 * low else NullFormatter())
