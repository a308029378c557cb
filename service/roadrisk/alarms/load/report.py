"""The alarm load as a table, and as a page to hand round."""

from datetime import date, datetime
from pathlib import Path

import polars as pl

from roadrisk.alarms.load.measuring import Load
from roadrisk.alarms.rules import isa
from roadrisk.site import Site


def yardsticks(load: Load, operators: int) -> pl.DataFrame:
    """Each figure beside its limit, where it has one."""
    figures: list[tuple[str, float | None, float | None]] = [
        ("hours", load.hours, None),
        ("alarms", load.alarms, None),
        ("of which asked again", load.asked_again, None),
        ("alarms an hour", load.per_hour, load.allowed_per_hour),
        ("most in one hour", load.busiest_hour, None),
        ("most in 10 minutes", load.busiest_10_minutes, isa.FLOOD_ALARMS * operators),
        ("floods", len(load.floods), None),
        ("per cent of the time in flood", 100 * load.flood_share, 100 * isa.FLOOD_SHARE),
        ("chattering alarms", load.chattering, 0),
        ("repeats within an hour", load.repeats, None),
        ("alarms standing over 24 hours", load.standing, None),
        ("median minutes an alarm lasts", load.median_minutes, None),
    ]
    schema = {"figure": pl.String, "value": pl.Float64, "limit": pl.Float64}
    table = pl.DataFrame(figures, schema, orient="row")
    met = pl.when(load.hours > 0).then(pl.col("value") <= pl.col("limit"))
    return table.with_columns(pl.col("value", "limit").round(2), met=met)


def verdict(load: Load) -> str:
    if not load.hours:
        return (
            "Nothing was watched in this range, so it tells nothing of the load. "
            "`roadrisk alarms rehearse` plays the alarms over days with imported readings."
        )
    side = "within" if load.within_budget else "over"
    return (
        f"{load.alarms} alarms in {load.hours:.0f} hours is {load.per_hour:.2f} an hour, {side} "
        f"the budget of {load.allowed_per_hour:.2f}. Floods: {len(load.floods)}. "
        f"Chattering: {load.chattering}. Standing over a day: {load.standing}."
    )


def write_report(site: Site, load: Load, remarks: list[str], path: Path) -> None:
    from roadrisk.reports import Colour, Report

    about = site.settings.site
    start, end = (f"{datetime.fromisoformat(it):%Y-%m-%d %H:%M}" for it in (load.start, load.end))
    subtitle = f"{about.name}, {start} to {end}"
    report = Report("Alarm load", subtitle=subtitle, simulated=about.simulated)
    report.finding(verdict(load))
    for remark in remarks:
        report.text(remark)
    report.table(yardsticks(load, site.settings.alarms.operators), "Against ISA-18.2")
    with report.figure("Alarms each day. The line is the budget for a whole day.") as axes:
        dates = [date.fromisoformat(day.date) for day in load.days]
        axes.bar(pl.Series(dates).to_numpy(), [day.alarms for day in load.days], color=Colour.BLUE)
        axes.axhline(24 * load.allowed_per_hour, color="black", linewidth=1)
        axes.set_ylabel("alarms")
    if load.worst:
        worst = pl.DataFrame([place.model_dump() for place in load.worst])
        worst = worst.rename({"minutes_in_alarm": "minutes in alarm"})
        formats = {"share": ".0%", "minutes in alarm": ",.0f"}
        report.table(worst, "The places with the most alarms", formats=formats)
    if load.floods:
        report.table(pl.DataFrame([flood.model_dump() for flood in load.floods]), "Floods")
    report.write(path)
