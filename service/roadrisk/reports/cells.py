"""How a value reads in a report's table or sentence."""

import math
from datetime import datetime

MISSING = "–"


def plain_number(value: float) -> str:
    """Three significant figures, or the whole number with separators from 100 on."""
    if math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if abs(value) >= 100 or value == round(value):
        return f"{value + 0.0:,.0f}"
    return f"{value:.3g}"


def cell_text(value: object, number_format: str | None = None) -> str:
    """A value as text. A missing one is a dash, never a zero."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return MISSING
    if isinstance(value, bool):
        return "yes" if value else "no"
    if number_format is not None:
        return format(value, number_format)
    if isinstance(value, int | float):
        return plain_number(value)
    if isinstance(value, datetime):
        return value.isoformat(sep=" ", timespec="minutes")
    return str(value)
