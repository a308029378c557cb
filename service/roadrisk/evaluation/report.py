"""An evaluation as a self-contained HTML report."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, PercentFormatter

from roadrisk.evaluation import tables
from roadrisk.evaluation.results import TOP_SHARES, Band, Estimate, Evaluation
from roadrisk.reports import Colour, Report

_MODEL, _BASELINE = "model", "place and time alone"


def evaluation_report(found: Evaluation, site_name: str) -> Report:
    subject = f"model {found.model_version}" if found.model_version else "a rolling backtest"
    start, end = (time[:16].replace("T", " ") for time in (found.start, found.end))
    report = Report(
        f"Evaluation of {subject}",
        subtitle=f"{site_name}, from {start} to {end}",
        simulated=found.simulated,
    )
    report.facts(
        {
            "Days": found.days,
            "Section-periods": found.periods,
            "Incidents": found.incidents,
            "With live traffic": f"{found.live_share:.0%}",
        }
    )
    for sentence in (*found.findings, *tables.alarm_sentences(found)):
        report.finding(sentence)
    _skill(report, found)
    _calibration(report, found)
    if found.lags:
        _ageing(report, found)
    for by, parts in tables.parts_of(found).items():
        report.heading(f"By {by}")
        report.table(tables.parts_table(by, parts))
    if found.origins:
        report.heading("By origin")
        formats = dict.fromkeys(("bits", "baseline's bits"), ".2f")
        caption = "Each origin's model is fitted on the incidents before it."
        report.table(tables.origins_table(found), caption, formats=formats)
    return report


def _skill(report: Report, found: Evaluation) -> None:
    report.heading("Skill")
    report.text(
        "Every section-period that the log covers is scored. Bits are the gain in log-likelihood "
        "for each incident over one flat rate: with 1 bit, incidents were on average twice as "
        "probable under the model. Brackets hold 95 % intervals from resampling whole days."
    )
    skills = {
        _MODEL: found.model,
        "without traffic": found.without_traffic,
        _BASELINE: found.baseline,
        "multiproportional": found.multiproportional,
    }
    report.table(tables.side_by_side(skills))
    with report.figure("The share of incidents that fell in the riskiest section-periods.") as axes:
        places = np.arange(len(TOP_SHARES))
        for label, shift, colour in ((_MODEL, -0.08, Colour.BLUE), (_BASELINE, 0.08, Colour.GREY)):
            skill = skills[label]
            caught = (skill.caught_top_1_pct, skill.caught_top_5_pct, skill.caught_top_20_pct)
            _with_bars(axes, places + shift, caught, colour, label)
        axes.hlines(TOP_SHARES, places - 0.2, places + 0.2, Colour.GREY, ":", label="chance")
        axes.set_xticks(places, [f"top {share:.0%}" for share in TOP_SHARES])
        axes.yaxis.set_major_formatter(PercentFormatter(1, 0))
        axes.set_ylim(bottom=0)
        axes.legend()


def _calibration(report: Report, found: Evaluation) -> None:
    def mean_probability(bands: Sequence[Band]) -> np.ndarray:
        return np.array([band.expected / band.periods for band in bands])

    report.heading("Calibration")
    with report.figure(
        "Observed over expected incidents in each band of risk; 1 is right."
    ) as axes:
        axes.axhline(1, color=Colour.GREY, linestyle=":")
        for label, bands, colour in (
            (_MODEL, found.calibration, Colour.BLUE),
            (_BASELINE, found.baseline_calibration, Colour.GREY),
        ):
            ratios = [band.observed_over_expected for band in bands]
            _with_bars(axes, mean_probability(bands), ratios, colour, label)
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"1 in {1 / value:,.0f}"))
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.set(xlabel="mean probability in the band", ylabel="observed / expected")
        axes.set_ylim(bottom=0)
        axes.legend(loc="lower center", ncols=2)
    report.table(
        tables.bands_table(found.calibration), "Each band expects about as many incidents."
    )


def _ageing(report: Report, found: Evaluation) -> None:
    report.heading("Skill with older inputs")
    report.text(
        "Logs run late, so a model can seem to foretell an incident whose queue it merely sees. "
        "Skill of that kind is gone once the inputs are older than the log's delay."
    )
    minutes = np.array([lag.minutes for lag in found.lags])
    with report.panels("The model as it is (left), and what traffic is worth (right).") as panels:
        for axes, measure in zip(panels, ("bits", "traffic_bits"), strict=True):
            estimates = [getattr(lag, measure) for lag in found.lags]
            _with_bars(axes, minutes, estimates, Colour.BLUE, _MODEL)
            axes.set(xlabel="inputs older by, minutes", ylabel="bits", xticks=minutes)
        panels[0].axhline(
            found.baseline.bits.value or 0, color=Colour.GREY, linestyle=":", label=_BASELINE
        )
        panels[0].margins(y=0.25)
        panels[0].legend(loc="upper center", ncols=2)
        panels[1].axhline(0, color=Colour.GREY, linestyle=":")
    report.table(tables.lags_table(found))


def _with_bars(
    axes: Axes, places: np.ndarray, estimates: Sequence[Estimate], colour: str, label: str
) -> None:
    value, lower, upper = np.array([[e.value, e.lower, e.upper] for e in estimates], float).T
    axes.vlines(places, lower, upper, colour)
    axes.plot(places, value, "o", color=colour, label=label)
