"""The `roadrisk` command on a clock that a test sets, and killed where the test says.

FAULT_CLOCK names a file that holds the time. FAULT_KILL names a function, as `module:name`; the
first process in which it returns gets SIGKILL.
"""

import functools
import importlib
import os
import signal
from pathlib import Path

import roadrisk.site
from roadrisk.cli.main import main

CLOCK = Path(os.environ["FAULT_CLOCK"])


class FileClock:
    def now(self):
        return float(CLOCK.read_text())

    def wait_s(self, until):
        return 0.05


def kill_after(place):
    module_name, name = place.split(":")
    module = importlib.import_module(module_name)
    function = getattr(module, name)

    @functools.wraps(function)
    def fatal(*arguments, **options):
        result = function(*arguments, **options)
        armed = CLOCK.with_name("armed")
        if armed.exists():
            armed.unlink()
            os.kill(os.getpid(), signal.SIGKILL)
        return result

    setattr(module, name, fatal)


# At import, so that the jobs' child process has both too.
roadrisk.site.SystemClock = FileClock
if "FAULT_KILL" in os.environ:
    kill_after(os.environ["FAULT_KILL"])

if __name__ == "__main__":
    main()
