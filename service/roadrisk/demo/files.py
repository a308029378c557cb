"""The simulated world as native files, on which to try the commands that a real site needs."""

from datetime import UTC, datetime
from pathlib import Path

from roadrisk.demo import incidents, readings, roads, roadworks, weather
from roadrisk.demo.world import World
from roadrisk.errors import BadInput, Conflict
from roadrisk.tables.writing import replacing, write_table
from roadrisk.times import DAY_S, HOUR_S, PERIOD_S

LOG_FROM = int(datetime(2025, 3, 1, tzinfo=UTC).timestamp())
TRAFFIC_FROM = int(datetime(2026, 3, 9, tzinfo=UTC).timestamp())
REPLAY_FROM = int(datetime(2026, 3, 23, tzinfo=UTC).timestamp())

_LABEL_FILE = "SIMULATED.txt"
_LABEL = """\
Everything in this folder is simulated: `roadrisk demo --files` wrote it, with seed {seed}.
Wrenfield and its motorways do not exist. Times are in UTC.

sections.csv, detectors.csv     the network
readings.parquet, incidents.csv,
closures.csv, weather.csv       9 to 22 March 2026
older-incidents.csv             1 March 2025 to 8 March 2026, for forecasts and black spots
replay-*.csv                    Monday 23 March 2026, for `roadrisk replay`

Give a site made from them `simulated = true` under [site], so that its pages say so.
"""


def write_files(folder: Path, seed: int) -> list[str]:
    """Gives the files' names. It never writes over a file, which might hold real data."""
    world = World(seed, opening=REPLAY_FROM + 17 * HOUR_S + 30 * 60)
    history = (world, TRAFFIC_FROM, REPLAY_FROM)
    last_day = (world, REPLAY_FROM, REPLAY_FROM + DAY_S)
    tables = {
        "sections.csv": roads.sections(world),
        "detectors.csv": roads.detectors(),
        "readings.parquet": readings.readings(*history, PERIOD_S),
        "incidents.csv": incidents.incidents(*history),
        "closures.csv": roadworks.closures(*history),
        "weather.csv": weather.weather(*history),
        "older-incidents.csv": incidents.incidents(world, LOG_FROM, TRAFFIC_FROM),
        "replay-readings.csv": readings.readings(*last_day, PERIOD_S),
        "replay-incidents.csv": incidents.incidents(*last_day),
        "replay-weather.csv": weather.weather(*last_day),
    }
    names = [_LABEL_FILE, *tables]
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise BadInput(f"Cannot make the folder {folder}: {error.strerror}.") from error
    if taken := [name for name in names if (folder / name).exists()]:
        raise Conflict(
            f"{folder / taken[0]} exists already; nothing was written. Use a new folder."
        )

    with replacing(folder / _LABEL_FILE) as label:
        label.write(_LABEL.format(seed=seed).encode())
    for name, rows in tables.items():
        write_table(rows, folder / name, world.zone)
    return names
