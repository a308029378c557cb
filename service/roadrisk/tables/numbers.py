"""Numbers as people write them: decimal commas, grouped thousands, full-width digits."""

import polars as pl

from roadrisk.tables.options import DecimalMark

_GROUPED = r"[1-9]\d{{0,2}}(?:{0}\d{{2,3}})*{0}\d{{3}}"
_EXPONENT = r"(?:[eE][+-]?\d+)?"
_WRITTEN = {
    DecimalMark.POINT: rf"^[+-]?(?:{_GROUPED.format('[, ]')}|\d*)(?:\.\d*)?{_EXPONENT}$",
    DecimalMark.COMMA: rf"^[+-]?(?:{_GROUPED.format('[. ]')}|\d*)(?:,\d*)?{_EXPONENT}$",
}
_KILOMETRE_POST = r"(?i)^\s*(?:p?km? ?)?(\d+) ?k? ?\+ ?(\d{3})\s*$"
"""Kilometres and metres as road logs write them: `12+300`, `K12+300`, `12K+300`."""
_UNITS = {
    "km": "km",
    "m": "m",
    "kmh": "km/?h|kph",
    "vph": "vph|veh/h",
    "s": "s|sec",
    "min": "mins?|minutes?",
    "pct": "%",
    "c": "°?C",
    "h": "h|mm/h",
}


def tidy_digits(cells: pl.Series) -> pl.Series:
    """Plain digits and signs, without the unit that the column's own name ends in."""
    unit = cells.name.rpartition("_")[2]
    own_unit, cells = _UNITS.get(unit, ""), cells.str.normalize("NFKC")
    if unit == "km":
        # An exponent reads the same under either decimal mark.
        cells = cells.str.replace(_KILOMETRE_POST, "${1}${2}e-3")
    return (
        cells.str.replace("[−–]", "-")
        .str.replace_all("['’]", " ")
        .str.strip_chars()
        .str.replace(rf"(?i)(\d) ?(?:{own_unit})$", "${1}")
        .str.replace(r"^\(([\d., ]+)\)$|^([\d., ]+)-$", "-${1}${2}")
    )


def read_with(cells: pl.Series, mark: DecimalMark) -> pl.Series:
    """Tidied cells as numbers under one decimal mark; null where they are not written so."""
    grouping = "[, ]" if mark is DecimalMark.POINT else "[. ]"
    cell = pl.first()
    plain = cell.str.replace_all(grouping, "").str.replace(",", ".", literal=True)
    number = pl.when(cell.str.contains(_WRITTEN[mark])).then(plain.cast(pl.Float64, strict=False))
    return cells.to_frame().select(number).to_series()


def votes(cells: pl.Series, whole: bool) -> dict[DecimalMark, int]:
    """How many tidied cells make sense under each decimal mark and not under the other."""
    sense = {}
    for mark in DecimalMark:
        numbers = read_with(cells, mark)
        sense[mark] = numbers.is_not_null()
        if whole:
            # Among counts, 1,200 can only be twelve hundred.
            grouped = cells.str.contains(r"^\d{1,3}[.,]\d{3}$")
            sense[mark] &= ~(grouped & (numbers != numbers.round())).fill_null(False)
    point, comma = sense[DecimalMark.POINT], sense[DecimalMark.COMMA]
    return {
        DecimalMark.POINT: int((point & ~comma).sum()),
        DecimalMark.COMMA: int((comma & ~point).sum()),
    }
