"""Black spots ranked by expected cost (Brijs, Karlis, Van den Bossche and Wets).

Casualty figures are always in the order deaths, severe injuries, light injuries.
"""

from roadrisk_models.black_spots.priors import Priors, fit_priors
from roadrisk_models.black_spots.ranking import Ranking, Sampling, agreement, rank_sites
from roadrisk_models.black_spots.record import AccidentRecord
from roadrisk_models.choices import PriorRule

__all__ = [
    "AccidentRecord",
    "PriorRule",
    "Priors",
    "Ranking",
    "Sampling",
    "agreement",
    "fit_priors",
    "rank_sites",
]
