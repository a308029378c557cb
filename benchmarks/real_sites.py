"""Throwaway sites that hold the real data, made by the commands that a user would run."""

import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.shared_data import shared
from roadrisk.settings.loading import load_settings
from roadrisk.site import Site

ORANGE_FIT_UNTIL, ORANGE_TEST_TO = "2022-01-19", "2022-01-29"
# The central region logged nothing in February and August.
TAIWAN_GAPS = "".join(
    f'\n[[log.gaps]]\nfrom = 2023-{month:02}-01\nto = 2023-{month + 1:02}-01\nroad = "{road}"\n'
    f"from_km = {low}\nto_km = {high}\n"
    for month in (2, 8)
    for road, low, high in (("N1", 101, 251), ("N3", 109, 271))
)


def command(folder: Path, *arguments: str | Path) -> float:
    """Run one `roadrisk` command in a site's folder, and give the seconds that it took."""
    started = time.perf_counter()
    words = [sys.executable, "-m", "roadrisk", *map(str, arguments)]
    ran = subprocess.run(words, cwd=folder, capture_output=True, text=True, check=False)
    if ran.returncode:
        raise SystemExit(ran.stderr)
    return time.perf_counter() - started


def set_up(folder: Path, timezone: str, files: dict[str, Path], config: str = "") -> float:
    seconds = command(folder, "init", "--timezone", timezone)
    with (folder / "roadrisk.toml").open("a", encoding="utf-8") as stream:
        stream.write(config)
    return seconds + sum(command(folder, "import", kind, path) for kind, path in files.items())


def orange_files() -> dict[str, Path]:
    names = ("sections.csv", "detectors.csv", "readings.parquet", "incidents.csv")
    return {name.split(".")[0]: shared(f"data/orange-county/{name}") for name in names}


def taiwan_files() -> dict[str, Path]:
    return {kind: shared(f"data/taiwan-freeways/{kind}.csv") for kind in ("sections", "incidents")}


def open_folder(folder: Path) -> Site:
    return Site(load_settings(folder / "roadrisk.toml"), folder)


@contextmanager
def real_site(timezone: str, files: dict[str, Path], config: str = "") -> Iterator[Site]:
    with TemporaryDirectory() as name:
        set_up(Path(name), timezone, files, config)
        with open_folder(Path(name)) as site:
            yield site
