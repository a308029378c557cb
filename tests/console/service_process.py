"""The service as a process of its own, on a clock that starts where the test says."""

import re
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import httpx

from roadrisk.api.serving import serve
from roadrisk.demo.site import Feed
from roadrisk.demo.world import World
from roadrisk.settings.loading import load_settings
from roadrisk.site import Site

OPENING = 1_773_162_900  # Tuesday 10 March 2026, 17:15 UTC
WORLD = World(seed=1, utc_offset_h=0, opening=OPENING)


@dataclass(frozen=True)
class ShiftedClock:
    ahead_s: float

    def now(self):
        return time.time() + self.ahead_s

    def wait_s(self, until):
        return max(0, until - self.now())


class Service:
    def __init__(self, folder):
        self.folder = folder
        self.port = 0
        self.process = None

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}"

    def open_site(self, clock):
        return Site(load_settings(self.folder / "roadrisk.toml"), self.folder, clock)

    def start(self, at=OPENING):
        """Returns once the first cycle is done. A second start takes the same port."""
        log = self.folder / "service.log"
        with log.open("w") as output:
            command = [sys.executable, __file__, self.folder, str(self.port), str(at)]
            self.process = subprocess.Popen(command, stdout=output, stderr=output)
        while not self._is_ready(log.read_text()):
            assert self.process.poll() is None, log.read_text()
            time.sleep(0.1)
        return self

    def _is_ready(self, log):
        if serving := re.search(r"Serving on http://127.0.0.1:(\d+)", log):
            self.port = int(serving[1])
        return serving and httpx.get(f"{self.url}/readyz", timeout=60).is_success

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()


if __name__ == "__main__":
    folder, port, start = Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])
    with Service(folder).open_site(ShiftedClock(start - time.time())) as site:
        feed = Feed(site, WORLD, OPENING) if len(site.network().detectors) else None
        serve(site, "127.0.0.1", port, feed, heavy=[])
