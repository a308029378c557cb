"""What the default rule merges in Orange County's log, and how much of that could be chance."""

import polars as pl

from benchmarks.shared_data import shared
from roadrisk.log.merging import first_reports
from roadrisk.settings.log import LogSettings
from roadrisk.times import DAY_S

WEEK_S = 7 * DAY_S


def merged(reports: pl.DataFrame) -> pl.DataFrame:
    """The later reports, each beside the first of its incident."""
    reports = reports.sort("time", "incident_id")
    linked = reports.with_columns(first_reports(reports, LogSettings()))
    return linked.join(reports, left_on="merged_into", right_on="incident_id", suffix="_first")


def main() -> None:
    log = pl.read_csv(shared("data/orange-county/incidents.csv"), try_parse_dates=True)
    reports = log.select(
        pl.col("incident_id").cast(pl.String),
        pl.col("time").dt.epoch("s"),
        "km",
        "type",
        carriageway=pl.col("road") + pl.col("direction"),
        dismissed=False,
        merged_into=pl.lit(None, pl.String),
        replaces=pl.lit(None, pl.String),
    )
    later = merged(reports).with_columns(wait_min=(pl.col("time") - pl.col("time_first")) / 60)
    print(
        f"{reports.height} reports, {later.height} merged, {reports.height - later.height} events"
    )
    for words, holds in {
        "within 5 minutes of the first": pl.col("wait_min") <= 5,
        "at the same kilometre": pl.col("km") == pl.col("km_first"),
        "of the same type": pl.col("type") == pl.col("type_first"),
    }.items():
        print(f"{later.filter(holds).height} {words}")

    # Reports a week apart are of different incidents, at the same places and hours as these.
    shifts = [weeks * WEEK_S for weeks in (-3, -2, -1, 1, 2, 3)]
    firsts = reports.join(later, on="incident_id", how="anti")
    pairs = firsts.join(firsts, on="carriageway", suffix="_first")
    rule, wait_s = LogSettings(), pl.col("time") - pl.col("time_first")
    near = pairs.filter((pl.col("km") - pl.col("km_first")).abs() <= rule.merge_within_km)
    hits = sum(
        near.filter((wait_s - shift).is_between(0, 60 * rule.merge_within_min)).height
        for shift in shifts
    )
    # In a log of four weeks, those shifts leave twelve weeks of overlap.
    print(f"separate incidents that would be as close by chance: {hits * 4 / 12:.1f}")


if __name__ == "__main__":
    main()
