"""PeMS station metadata, of which the mainline stations make the network."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from roadrisk.batch import Batch
from roadrisk.errors import BadInput
from roadrisk.feeds.collecting import Collector
from roadrisk.feeds.corridors import Corridor, Station, network_batches
from roadrisk.feeds.pems.text import LANE_MARK, pieces
from roadrisk.feeds.values import KM_PER_MILE, number, whole
from roadrisk.kinds import Kind

_NEEDED = ("ID", "Fwy", "Dir", "Abs_PM", "Type", "Lanes")
_MOST_LANES = 16


def read_stations(path: Path) -> Iterator[Batch]:
    found = Collector(Kind.SECTIONS, path)
    stations: dict[tuple[str, str], list[Station]] = defaultdict(list)
    shapes: dict[tuple[str, str], list[tuple[float, float, float]]] = defaultdict(list)
    for line, row in _rows(path):
        carriageway = row["fwy"], row["dir"]
        km = number(row["abs_pm"], KM_PER_MILE)
        lon, lat = number(row.get("longitude")), number(row.get("latitude"))
        lanes = whole(row["lanes"]) or 0
        if row["type"] != "ML":
            continue
        if km is None or not all((row["id"], *carriageway)) or not 0 < lanes <= _MOST_LANES:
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


def _rows(path: Path) -> Iterator[tuple[int, dict[str, str]]]:
    lines = (line for piece in pieces(path) for line in piece)
    names = [name.strip().lower() for name in next(lines, (1, ""))[1].split("\t")]
    if missing := [name for name in _NEEDED if name.lower() not in names]:
        raise BadInput(
            f"{path.name} is not PeMS station metadata: its first line, split at tabs, "
            f"lacks {', '.join(missing)}."
        )
    for line, text in lines:
        cells = [cell.strip() for cell in text.split("\t")]
        yield line, dict.fromkeys(names, "") | dict(zip(names, cells, strict=False))
