"""The report of unusual days, and of the compound process that they are judged against."""

import numpy as np
import polars as pl

from roadrisk.forecasts.choices import Size
from roadrisk.forecasts.fit.sizes import LEAST_KNOWN
from roadrisk.forecasts.parts import Selection
from roadrisk.forecasts.reports.opening import date_axis, legend_above, local_times, open_report
from roadrisk.forecasts.watching.unusual_days import Days
from roadrisk.reports import Colour, Report
from roadrisk.site import Site
from roadrisk_models.compound import arjas_curve, daily_rate, kernel_hazard, nelson_aalen
from roadrisk_models.compound.sizes import HOURS, smoothed_cox
from roadrisk_models.compound.unusual import COUNT_SLOPE, TOTAL_SLOPE

PARTS_OF_DAY = {"night": (0, 6), "morning": (6, 12), "afternoon": (12, 18), "evening": (18, 24)}
COLOURS = (Colour.BLUE, Colour.VERMILION, Colour.GREEN, Colour.PURPLE)


def unusual_days_report(site: Site, days: Days, selection: Selection) -> Report:
    report = open_report(site, "Unusual days", selection.words, days.days)
    table = local_times(days.days.table, site).cast({"day": pl.Date})
    unusual = table.filter("unusual")
    with report.figure("Incidents per day") as axes:
        axes.plot(
            table["day"], table["expected"], color=Colour.SKY, linewidth=0.8, label="expected"
        )
        axes.plot(
            table["day"],
            table["count"],
            ".",
            color=Colour.INK,
            markersize=3,
            label="observed",
            rasterized=table.height > 2000,
        )
        axes.plot(
            unusual["day"],
            unusual["count"],
            "o",
            color=Colour.VERMILION,
            markersize=4,
            label="unusual",
        )
        axes.set_ylim(bottom=0)
        legend_above(axes)
        date_axis(axes)
    if unusual.height:
        shown = unusual.select("day", "reasons", "count", "expected", "total", "largest", "^p_.*$")
        report.table(
            shown,
            "The unusual days; p is the chance that an ordinary day goes as far",
            formats=dict.fromkeys(("p_count", "p_total", "p_single"), ".4f"),
        )
        _draw_paths(report, days, unusual)
    _draw_ordinary_day(report, days, table.height)
    if (
        days.size
        and (known := days.events.filter(pl.col("size").is_not_nan())).height >= LEAST_KNOWN
    ):
        _draw_sizes(report, known, days.size)
    return report


def _draw_paths(report: Report, days: Days, unusual: pl.DataFrame) -> None:
    caption = "The rarest days on rescaled axes; a day is unusual once it passes its dashed line"
    ways = [("count", COUNT_SLOPE, pl.int_range(1, pl.len() + 1))]
    ways += [("total", TOTAL_SLOPE, pl.col("rescaled_size").cum_sum())] if days.size else []
    with report.panels(caption, columns=len(ways)) as panels:
        for axes, (way, slope, height) in zip(panels, ways, strict=True):
            rarest = unusual.sort(f"p_{way}", nulls_last=True).head(3).iter_rows(named=True)
            for day, colour in zip(rarest, COLOURS, strict=False):
                own = days.events.filter(pl.col("row") == day["row"])
                x, y = own.select("rescaled_time", height).to_numpy().T
                ends = np.array([0, day["expected"]])
                axes.step(
                    [0, *x, ends[1]],
                    [0, *y, y[-1]],
                    where="post",
                    color=colour,
                    label=str(day["day"]),
                )
                axes.plot(
                    ends, day[f"{way}_line"] + slope * ends, "--", color=colour, linewidth=0.8
                )
            axes.set(
                xlabel="incidents expected so far",
                ylabel="count" if way == "count" else "total, rescaled",
            )
            axes.legend()


def _draw_ordinary_day(report: Report, days: Days, day_count: int) -> None:
    report.heading("An ordinary day")
    clock, hours = np.arange(1440) / 60, days.events["hour"].to_numpy()
    ticks = range(0, 25, 6)
    with report.panels(
        "The mean day's count (Nelson–Aalen), and its rate (kernel)", height_in=2.6
    ) as (left, right):
        left.plot(
            clock, np.cumsum(daily_rate(hours, day_count, bandwidth_h=0)) / 60, color=Colour.BLUE
        )
        left.set(xlabel="hour", ylabel="incidents so far", xticks=ticks)
        right.plot(clock, daily_rate(hours, day_count), color=Colour.BLUE)
        right.set(xlabel="hour", ylabel="incidents per hour", xticks=ticks, ylim=(0, None))
    sizes = days.events["size"].to_numpy()
    if days.size is None or (known := ~np.isnan(sizes)).sum() < LEAST_KNOWN:
        return
    summed, counted = (daily_rate(hours[known], day_count, x, 1.0) for x in (sizes[known], None))
    mean = np.where(counted > 1e-3 * counted.max(), summed / np.maximum(counted, 1e-300), np.nan)
    with report.panels(f"The {days.size.words} by time of day (kernel)", height_in=2.6) as (
        left,
        right,
    ):
        left.plot(clock, mean * daily_rate(hours, day_count, bandwidth_h=1), color=Colour.BLUE)
        left.set(xlabel="hour", ylabel="per hour", xticks=ticks, ylim=(0, None))
        right.plot(clock, mean, color=Colour.BLUE)
        right.set(xlabel="hour", ylabel="mean per incident", xticks=ticks, ylim=(0, None))


def _draw_sizes(report: Report, known: pl.DataFrame, size: Size) -> None:
    report.heading(f"The {size.words} of an incident")
    sizes, hours = known["size"].to_numpy(), known["hour"].to_numpy().astype(int)
    fit, clock = smoothed_cox(sizes, hours), np.arange(HOURS)
    largest = max(float(np.quantile(sizes, 0.99)), 1e-6)
    distinct, cumulated = nelson_aalen(sizes)
    curves = {
        name: arjas_curve(fit, (clock >= a) & (clock < b)) for name, (a, b) in PARTS_OF_DAY.items()
    }
    strays = {
        name: np.abs(seen - due).max() / np.sqrt(max(seen[-1], 1))
        for name, (seen, due) in curves.items()
    }
    worst = max(strays, key=lambda name: strays[name])
    if np.ptp(fit.effects) > 0.1:
        report.text(
            f"They are largest from {fit.effects.argmin():02}:00 and smallest from "
            f"{fit.effects.argmax():02}:00."
        )
    report.text(
        "The Arjas curves keep near the diagonal: one shape of distribution serves all hours."
        if strays[worst] < 2
        else f"The {worst}'s Arjas curve leaves the diagonal: its sizes differ in shape as well as "
        "in scale, so the chances given for them are rough."
    )
    with report.panels(
        "Cox's model: a higher effect means smaller sizes", rows=2, height_in=6
    ) as panels:
        baseline, hazard, effects, arjas = panels
        baseline.step(distinct, cumulated, where="post", color=Colour.GREY, label="Nelson–Aalen")
        baseline.step(fit.sizes, fit.baseline, where="post", color=Colour.BLUE, label="Breslow")
        top = 1.1 * cumulated[np.searchsorted(distinct, largest).clip(max=len(distinct) - 1)]
        baseline.set(xlabel=size.words, ylabel="cumulated hazard", xlim=(0, largest), ylim=(0, top))
        baseline.legend()
        at = np.linspace(0, largest, 200)
        bandwidth = largest / np.clip(np.sum(distinct <= largest), 1, 20)
        hazard.plot(at, kernel_hazard(distinct, cumulated, at, bandwidth), color=Colour.BLUE)
        hazard.set(xlabel=size.words, ylabel="hazard (kernel)", ylim=(0, None))
        centring = np.eye(HOURS) - 1 / HOURS
        reach = 1.96 * np.sqrt(np.diag(centring @ fit.covariance @ centring))
        effects.fill_between(
            clock + 0.5,
            fit.effects - reach,
            fit.effects + reach,
            color=Colour.SKY,
            alpha=0.3,
            linewidth=0,
        )
        effects.plot(clock + 0.5, fit.effects, color=Colour.BLUE)
        effects.set(xlabel="hour", ylabel="effect, with 95% band", xticks=range(0, 25, 6))
        arjas.axline((0, 0), slope=1, color=Colour.GREY, linewidth=0.8)
        for (name, (seen, due)), colour in zip(curves.items(), COLOURS, strict=True):
            arjas.plot([0, *seen], [0, *due], color=colour, linewidth=1, label=name)
        arjas.set(xlabel="Arjas plot: sizes seen, smallest first", ylabel="expected by the model")
        arjas.legend()
