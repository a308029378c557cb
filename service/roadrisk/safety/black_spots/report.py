"""The black spots as a report: a map, the ranks with their uncertainty, and the checks."""

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from roadrisk.reports import Colour, Report
from roadrisk.safety.black_spots.places import FIGURES
from roadrisk.safety.black_spots.priors import priors_table
from roadrisk.safety.black_spots.study import BlackSpots
from roadrisk.settings.safety import parse_costs
from roadrisk_models.black_spots.ranking import CHAINS, KEPT_DRAWS

_PLOTTED = 30
_MOST_GROUPS = 30
_SHORT_FIGURES = ("deaths", "severe", "light")


def black_spot_report(spots: BlackSpots) -> Report:
    places = spots.places
    report = Report("Black spots", subtitle=places.source, simulated=places.simulated)
    costs = parse_costs(spots.settings.costs)
    report.facts(
        {
            "Sites": places.record.sites,
            "Accidents": int(places.record.accidents.sum()),
            "Cost of a death": costs.death,
            "of a severe injury": costs.severe_injury,
            "of a light injury": costs.light_injury,
        }
    )
    for finding in spots.findings():
        report.finding(finding)
    for warning in spots.warnings():
        report.warning(warning)
    _add_map(report, spots)
    _add_ranks(report, spots)
    _add_groups(report, spots.table)
    _add_agreement(report, spots)
    _add_method(report, spots)
    return report


def _add_map(report: Report, spots: BlackSpots) -> None:
    if not {"lat", "lon"} <= set(spots.table.columns):
        return
    located = spots.table.filter(pl.col("lat").abs() < 90, pl.col("lon").abs() <= 180)
    if located.is_empty():
        return
    worst = located.head(min(spots.top, _PLOTTED))
    report.heading("Where they are")
    caption = f"A blue circle's area is the site's expected cost. The worst {worst.height} are red."
    bunched = 0 < _extent(worst) < _extent(located) / 3
    with report.panels(caption, columns=1 + bunched, height_in=5 if bunched else 6.5) as panels:
        _plot_sites(panels[0], located, worst, numbered=not bunched)
        if bunched:
            points = located["lat", "lon"].to_numpy()
            middle = (points[: worst.height].min(axis=0) + points[: worst.height].max(axis=0)) / 2
            nearby = located.filter(np.abs(points - middle).max(axis=1) <= 0.6 * _extent(worst))
            _plot_sites(panels[1], nearby, worst, numbered=True)
            panels[1].set(title="Close up")


def _extent(sites: pl.DataFrame) -> float:
    return float(np.ptp(sites["lat", "lon"].to_numpy(), axis=0).max())


def _plot_sites(axes: Axes, sites: pl.DataFrame, worst: pl.DataFrame, *, numbered: bool) -> None:
    cost = sites["expected_cost"].to_numpy()
    area = np.maximum((200 if numbered else 60) * cost / cost.max(), 1.5)
    dense = sites.height > 2000
    axes.scatter(sites["lon"], sites["lat"], area, Colour.BLUE, alpha=0.4, lw=0, rasterized=dense)
    # Drawn last to first, each with its number, so that the worst lies on top.
    for layer, (rank, lon, lat) in enumerate(worst["rank", "lon", "lat"].reverse().rows(), start=3):
        size = 16 if numbered else 6
        axes.plot(lon, lat, "o", color=Colour.VERMILION, ms=size, mec="white", zorder=layer)
        if numbered:
            axes.text(
                lon, lat, str(rank), c="white", ha="center", va="center_baseline", zorder=layer
            ).set(size=8, weight="bold")
    axes.set_aspect(1 / np.cos(np.radians(np.mean(sites["lat"].to_numpy()))), "datalim")
    axes.ticklabel_format(useOffset=False)
    axes.locator_params(nbins=5)
    axes.set(xlabel="Longitude", ylabel="Latitude")


def _add_ranks(report: Report, spots: BlackSpots) -> None:
    report.heading("The ranking")
    worst, level = spots.table.head(_PLOTTED), f"{100 * spots.question.level:g} %"
    caption = f"Means with {level} intervals. Where they overlap, the order is partly chance."
    with report.panels(caption, columns=3, height_in=1.2 + 0.19 * worst.height) as panels:
        cost, rank, chance = panels
        _plot_intervals(cost, worst, "expected_cost", "cost")
        _plot_intervals(rank, worst, "mean_rank", "rank")
        chance.barh(range(worst.height), worst["p_top"], color=Colour.BLUE)
        for axes in panels:
            axes.set(ylim=(worst.height - 0.5, -0.5), yticks=[])
        cost.set_yticks(range(worst.height), worst["site_id"].str.head(28))
        cost.set(title="Expected cost", xlabel=spots.places.per, xlim=(0, None))
        rank.set(title="Rank", xlabel="1 is the worst", xscale="log")
        chance.set(title=f"Among the worst {spots.top}", xlabel="probability", xlim=(0, 1))
        chance.xaxis.set_major_formatter(PercentFormatter(1))
    shown = spots.table.select(
        "rank",
        pl.col("site_id").alias("site"),
        *(name for name in ("name",) if name in spots.table),
        "accidents",
        *(pl.col(n).alias(short) for n, short in zip(FIGURES, _SHORT_FIGURES, strict=True)),
        pl.col("expected_accidents").alias("expected accidents"),
        pl.col("expected_cost").alias("expected cost"),
        pl.format("{} to {}", "rank_lower", "rank_upper").alias("rank interval"),
        pl.col("p_top").alias(f"in worst {spots.top}"),
    )
    caption = f"Expected figures are {spots.places.per}. A dash is unknown."
    formats = {f"in worst {spots.top}": ".0%"}
    report.table(shown, caption, formats=formats, max_rows=max(50, min(spots.top, 500)))


def _plot_intervals(axes: Axes, sites: pl.DataFrame, mean: str, prefix: str) -> None:
    rows = range(sites.height)
    axes.hlines(rows, sites[f"{prefix}_lower"], sites[f"{prefix}_upper"], color=Colour.SKY, lw=3)
    axes.plot(sites[mean], rows, "o", color=Colour.INK, markersize=3.5)


def _add_groups(report: Report, table: pl.DataFrame) -> None:
    if "group" not in table or not 1 < table["group"].drop_nulls().n_unique() <= _MOST_GROUPS:
        return
    groups = table.drop_nulls("group").group_by("group", maintain_order=True).agg("mean_rank")
    groups = groups.sort(pl.col("mean_rank").list.median(), descending=True)
    report.heading("By group")
    caption = "The mean ranks of each group's sites: median, quartiles and range."
    with report.figure(caption, height_in=1 + 0.3 * groups.height) as axes:
        names = groups["group"].str.head(28).to_list()
        axes.boxplot(groups["mean_rank"].to_list(), orientation="horizontal", tick_labels=names)
        axes.set(xlabel="Mean rank (1 is the worst)")


def _add_agreement(report: Report, spots: BlackSpots) -> None:
    report.heading("Do the costs matter?")
    ours, theirs = spots.settings.costs, spots.other_costs
    with report.panels(f"The same sites under {ours} and {theirs} costs.") as (ranks, overlap):
        worst = spots.table.head(300)
        ranks.plot(worst["rank"], worst["other_costs_rank"], ".", alpha=0.6)
        ranks.set(xlabel=f"Rank by {ours}", ylabel=f"Rank by {theirs}")
        first = spots.agreement.head(300)
        overlap.plot(first["top"], first["agreement"])
        overlap.set(xlabel="Length of the list", ylabel="Sites on both lists", ylim=(0, 1.03))
        overlap.yaxis.set_major_formatter(PercentFormatter(1))
        for axis in (ranks.xaxis, ranks.yaxis, overlap.xaxis):
            axis.set_major_locator(MaxNLocator(6, integer=True))


def _add_method(report: Report, spots: BlackSpots) -> None:
    sampling = spots.question.sampling
    given = ", or toward the priors given" if spots.question.given_priors else ""
    report.heading("How it was worked out")
    report.text(
        "Accidents are Poisson, and their deaths, severe and light injuries are trivariate Poisson "
        "(Brijs, Karlis, Van den Bossche and Wets). Each site's rates are drawn toward those of "
        f"all sites, by the {spots.settings.prior} rule{given}. Gibbs sampling ran {CHAINS} chains "
        f"of {sampling.draws:,} draws from seed {sampling.seed}. On the ranks in "
        f"{CHAINS * min(sampling.draws, KEPT_DRAWS):,} of those draws: {spots.diagnostics}."
    )
    report.table(
        priors_table(spots.priors),
        f"Gamma priors of the accidents {spots.places.per}, and of casualties per accident. For "
        "those, the rate is the number of accidents that a site needs before its own severity "
        "counts for half.",
    )
