"""Bijleveld's point process: an intensity exp(sum of terms), fitted on exact times."""

from roadrisk_models.point_process.fitting import Intensity, fit_intensity
from roadrisk_models.point_process.goodness import FitTests, judge_fit
from roadrisk_models.point_process.kernel import kernel_intensity
from roadrisk_models.point_process.sample import Sample, Term, Wave, waves
from roadrisk_models.point_process.selection import select_terms
from roadrisk_models.point_process.simulation import simulate_times

__all__ = [
    "FitTests",
    "Intensity",
    "Sample",
    "Term",
    "Wave",
    "fit_intensity",
    "judge_fit",
    "kernel_intensity",
    "select_terms",
    "simulate_times",
    "waves",
]
