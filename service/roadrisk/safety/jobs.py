"""Background work of the safety studies."""

from roadrisk.errors import BadInput, Conflict
from roadrisk.safety.black_spots.logged import logged_places
from roadrisk.safety.black_spots.stored import (
    fingerprint,
    has_ranking,
    stale_costs,
    store_ranking,
    store_refusal,
)
from roadrisk.safety.black_spots.study import Question, find_black_spots
from roadrisk.safety.history import read_history
from roadrisk.site import Site
from roadrisk.store.marks import read_mark, set_mark
from roadrisk_models.errors import CannotFit

_CHECKED = "black spots checked"
_CHECK_EVERY_S = 900


def refresh_black_spots(site: Site) -> None:
    """Rank again wherever the stored result no longer matches the log."""
    with site.db.read() as connection:
        checked = read_mark(connection, _CHECKED) or 0
    if 0 <= site.now() - checked < _CHECK_EVERY_S and has_ranking(site):
        return
    made_from = fingerprint(site)
    for costs in stale_costs(site, made_from):
        settings = site.settings.safety.model_copy(update={"costs": costs})
        try:
            places = logged_places(read_history(site), settings)
            store_ranking(site, find_black_spots(places, settings, Question()), made_from)
        except (BadInput, CannotFit, Conflict) as error:
            store_refusal(site, costs, str(error), made_from)
    with site.db.write("black spots") as connection:
        set_mark(connection, _CHECKED, site.now())
