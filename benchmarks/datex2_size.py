"""Reading generated DATEX II files of the Dutch national feed's size: time and peak memory."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.loading import command

SITES, TABLE_SITES = 20_000, 50_000
HEAD = (
    '<d2LogicalModel xmlns="http://datex2.eu/schema/2/2_0" '
    'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"><payloadPublication xsi:type="{}">'
    "<publicationTime>2025-01-01T08:01:30Z</publicationTime>"
)
TAIL = "</payloadPublication></d2LogicalModel>"
# One road past every site.
SECTIONS = "section_id,road,direction,start_km,end_km,geometry\n" + "".join(
    f'S{at},A1,N,{at},{at + 1},"LINESTRING (5 {51 + at / 500}, 5 {51 + (at + 1) / 500})"\n'
    for at in range(1000)
)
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


def main() -> None:
    with TemporaryDirectory() as name:
        folder = Path(name)
        write_table(folder / "table.xml")
        write_measurements(folder / "measured.xml")
        (folder / "sections.csv").write_text(SECTIONS)
        command(folder, "init", "--timezone", "UTC")
        command(folder, "import", "sections", "sections.csv")
        for verb, kind, file in (
            ("convert", "readings", "measured.xml"),
            ("import", "detectors", "table.xml"),
            ("import", "readings", "measured.xml"),
        ):
            took = command(folder, verb, kind, file, "--format", "datex2")
            size_mb = (folder / file).stat().st_size / 1e6
            print(f"{verb} {kind}, {size_mb:.0f} MB: {took}", flush=True)


if __name__ == "__main__":
    main()
