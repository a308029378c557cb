"""Reading generated DATEX II files of the Dutch national feed's size: time and peak memory."""

import resource
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from zoneinfo import ZoneInfo

import numpy as np

from roadrisk.feeds.check import checked
from roadrisk.feeds.format import ReadOptions
from roadrisk.feeds.lookups import Lookups
from roadrisk.feeds.registry import read_files
from roadrisk.kinds import Format, Kind
from roadrisk.settings.root import Settings
from roadrisk.site import Site

SITES, TABLE_SITES = 20_000, 50_000
HEAD = (
    '<d2LogicalModel xmlns="http://datex2.eu/schema/2/2_0" '
    'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"><payloadPublication xsi:type="{}">'
    "<publicationTime>2025-01-01T08:01:30Z</publicationTime>"
)
TAIL = "</payloadPublication></d2LogicalModel>"
CLASSES = [
    f"<lengthCharacteristic><comparisonOperator>{operator}</comparisonOperator>"
    f"<vehicleLength>{metres}</vehicleLength></lengthCharacteristic>"
    for operator, metres in (("lessThan", 5.6), ("greaterThan", 5.6), ("greaterThan", 12.2))
] + ["<vehicleType>anyVehicle</vehicleType>"]


def entries(site: int) -> list[tuple[int, str, int]]:
    """Lane, quantity and class for each index: one or two lanes, by length and in total."""
    lanes = range(1, 3 if site % 3 else 2)
    return [(lane, each, size) for lane in lanes for each in ("Flow", "Speed") for size in range(4)]


def write_table(path: Path) -> None:
    with path.open("w") as file:
        file.write(HEAD.format("MeasurementSiteTablePublication") + '<measurementSiteTable id="T">')
        for site in range(TABLE_SITES):
            file.write(f'<measurementSiteRecord id="SITE_{site}" version="1">')
            for index, (lane, quantity, size) in enumerate(entries(site), 1):
                file.write(
                    f'<measurementSpecificCharacteristics index="{index}">'
                    "<measurementSpecificCharacteristics><accuracy>95</accuracy><period>60</period>"
                    f"<specificLane>lane{lane}</specificLane><specificMeasurementValueType>"
                    f"traffic{quantity}</specificMeasurementValueType>"
                    f"<specificVehicleCharacteristics>{CLASSES[size]}"
                    "</specificVehicleCharacteristics></measurementSpecificCharacteristics>"
                    "</measurementSpecificCharacteristics>"
                )
            file.write(
                f"<measurementSiteLocation><locationForDisplay><latitude>{51 + site / 25_000}"
                "</latitude><longitude>5</longitude></locationForDisplay>"
                "</measurementSiteLocation></measurementSiteRecord>"
            )
        file.write("</measurementSiteTable>" + TAIL)


def write_measurements(path: Path) -> None:
    generator = np.random.default_rng(0)
    with path.open("w") as file:
        file.write(
            HEAD.format("MeasuredDataPublication") + '<measurementSiteTableReference id="T"/>'
        )
        for site in range(SITES):
            file.write(
                f'<siteMeasurements><measurementSiteReference id="SITE_{site}" version="1"/>'
                "<measurementTimeDefault>2025-01-01T08:00:00Z</measurementTimeDefault>"
            )
            classes = 60 * generator.poisson([15, 2, 1])
            flows = [*classes, classes.sum()]
            for index, (_, quantity, size) in enumerate(entries(site), 1):
                value = (
                    f"<vehicleFlow><vehicleFlowRate>{flows[size]}</vehicleFlowRate></vehicleFlow>"
                    if quantity == "Flow"
                    else f'<averageVehicleSpeed numberOfInputValuesUsed="{flows[size] // 60}">'
                    f"<speed>{generator.integers(70, 120)}</speed></averageVehicleSpeed>"
                )
                file.write(
                    f'<measuredValue index="{index}"><measuredValue><basicData '
                    f'xsi:type="Traffic{quantity}">{value}</basicData></measuredValue>'
                    "</measuredValue>"
                )
            file.write("</siteMeasurements>")
        file.write(TAIL)


def read(path: Path, kind: Kind) -> str:
    wall, cpu = time.perf_counter(), time.process_time()
    with Site(Settings(), path.parent) as site:
        options = ReadOptions(ZoneInfo("UTC"), lookups=Lookups(site.db))
        batches = read_files(Format.DATEX2, [path], kind, options)
        rows = sum(checked(batch).rows.height for batch in batches)
        options.lookups.save()
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return (
        f"{path.stat().st_size / 1e6:4.0f} MB, {rows:,} rows: {time.perf_counter() - wall:.1f} s, "
        f"CPU {time.process_time() - cpu:.1f} s, peak {peak_mb:.0f} MB"
    )


def main() -> None:
    with TemporaryDirectory() as folder:
        table, measured = Path(folder, "table.xml"), Path(folder, "measured.xml")
        write_table(table)
        write_measurements(measured)
        for name, path, kind in (
            ("measurements, no table", measured, Kind.READINGS),
            ("site table", table, Kind.DETECTORS),
            ("measurements", measured, Kind.READINGS),
        ):
            # A process of its own, so that the peak is this file's alone.
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                print(f"{name:24}{pool.submit(read, path, kind).result()}", flush=True)


if __name__ == "__main__":
    main()
