"""Feed a recording to the service, cycle by cycle."""

import logging

from roadrisk.api.serving import serve
from roadrisk.clock import ReplayClock
from roadrisk.intake.load import load
from roadrisk.live.jobs import planning_jobs
from roadrisk.logs import start_logging
from roadrisk.replay.recording import Recording
from roadrisk.replay.stage import staged
from roadrisk.risk.registry import active_model
from roadrisk.site import Site
from roadrisk.times import CYCLE_S, ceil_to, floor_to, iso

log = logging.getLogger(__name__)


class Player:
    def __init__(self, stage: Site, recording: Recording, clock: ReplayClock) -> None:
        self._stage, self._recording, self._clock = stage, recording, clock
        self._fed_until: int | None = None
        self._refused_before = False

    def feed(self, time: int) -> None:
        if time == self._fed_until:
            return
        summary = load(self._stage, self._recording.known_between(self._fed_until, time))
        if summary.refused.kept and not self._refused_before:
            self._refused_before = True
            log.warning("Rows are being refused, the first being %s", summary.refused.kept[0])
        self._fed_until = time
        if time >= ceil_to(self._recording.end, CYCLE_S):
            log.info("The replay has ended and its clock stands still. Press Ctrl-C to stop.")

    def go_on(self, time: int) -> None:
        """The cycle for `time` is done, so the clock may run to the next."""
        if time < ceil_to(self._recording.end, CYCLE_S):
            self._clock.let_run(time + CYCLE_S)


def replay(site: Site, recording: Recording, speed: float, host: str, port: int) -> None:
    start_logging()
    start = floor_to(recording.start, CYCLE_S)
    model = active_model(site)
    if model is None:
        log.warning("There is no model, so there will be no probabilities. Run `roadrisk fit`.")
    elif model.end > start:
        log.warning(
            "The model was fitted on data up to %s, so it has seen what is replayed. "
            "For a fair view, run `roadrisk fit --until %s` first.",
            iso(model.end, site.zone),
            iso(start, site.zone),
        )
    if recording.refused:
        log.warning("%d bad rows are left out; `roadrisk convert` lists them.", recording.refused)
    clock = ReplayClock(start, speed)
    with staged(site, start, clock) as stage:
        player = Player(stage, recording, clock)
        serve(stage, host, port, player.feed, after=player.go_on, heavy=planning_jobs())
