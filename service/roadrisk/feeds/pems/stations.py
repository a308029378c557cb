"""PeMS station metadata, of which the mainline stations make the network."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from roadrisk.batch import Batch
from roadrisk.feeds.check import MOST_LANES
from roadrisk.feeds.collecting import Collector, Row
from roadrisk.feeds.corridors import Corridor, Station, network_batches
from roadrisk.feeds.format import ReadOptions
from roadrisk.feeds.pems.text import LANE_MARK
from roadrisk.feeds.values import KM_PER_MILE, number, whole
from roadrisk.kinds import Kind
from roadrisk.tables.cells import CellType
from roadrisk.tables.headers import require_columns
from roadrisk.tables.opening import open_table
from roadrisk.tables.table import LINE
from roadrisk.tables.typed import typed_pieces

_NEEDED = ("id", "fwy", "dir", "abs_pm", "type", "lanes")
_TYPES = dict.fromkeys(("id", "fwy", "dir", "type", "name"), CellType.TEXT) | dict.fromkeys(
    ("abs_pm", "lanes", "latitude", "longitude"), CellType.NUMBER
)


def read_stations(path: Path, options: ReadOptions) -> Iterator[Batch]:
    found = Collector(Kind.SECTIONS, path)
    stations: dict[tuple[str, str], list[Station]] = defaultdict(list)
    shapes: dict[tuple[str, str], list[tuple[float, float, float]]] = defaultdict(list)
    for row in _rows(path, options):
        line = row[LINE]
        carriageway = row["fwy"], row["dir"]
        km = number(row["abs_pm"], KM_PER_MILE)
        lon, lat = number(row.get("longitude")), number(row.get("latitude"))
        lanes = whole(row["lanes"]) or 0
        if row["type"] != "ML":
            continue
        if km is None or not all((row["id"], *carriageway)) or not 0 < lanes <= MOST_LANES:
            found.refuse(line, "a mainline station needs its ID, Fwy, Dir, Abs_PM and Lanes")
            continue
        detectors = tuple((f"{row['id']}{LANE_MARK}{lane}", lane) for lane in range(1, lanes + 1))
        stations[carriageway].append(
            Station(row["id"], km, row.get("name") or None, lanes, detectors, line)
        )
        if lon and lat:
            shapes[carriageway].append((km, lon, lat))
    corridors = [
        Corridor(road, direction, direction in ("S", "W"), listed, shapes[road, direction])
        for (road, direction), listed in stations.items()
    ]
    return network_batches(corridors, found, path)


def _rows(path: Path, options: ReadOptions) -> Iterator[Row]:
    table = open_table(path, _TYPES, options.table)
    require_columns(table, _NEEDED, "Is it PeMS station metadata?")
    for piece in typed_pieces(table, _TYPES, options.table, options.zone):
        yield from piece.rows.iter_rows(named=True)
