"""A limit on how often each caller may ask."""

from collections import OrderedDict

MAX_CALLERS = 10_000


class RateLimit:
    """A token bucket for each caller. Not thread-safe: it belongs to the event loop."""

    def __init__(self, per_s: float, burst: float) -> None:
        self.per_s = per_s
        self._burst = max(burst, 1.0)
        self._buckets: OrderedDict[str, tuple[float, float]] = OrderedDict()

    def wait_s(self, caller: str, now_s: float) -> float:
        """Take a turn and return 0, or return how long it is until the next turn."""
        turns, then_s = self._buckets.pop(caller, (self._burst, now_s))
        turns = min(self._burst, turns + (now_s - then_s) * self.per_s)
        allowed = turns >= 1
        self._buckets[caller] = (turns - allowed, now_s)
        if len(self._buckets) > MAX_CALLERS:
            self._buckets.popitem(last=False)
        return 0.0 if allowed else (1 - turns) / self.per_s
