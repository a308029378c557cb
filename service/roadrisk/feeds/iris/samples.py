"""IRIS detector samples: one interval of every detector."""

from pathlib import Path

from roadrisk.batch import Batch
from roadrisk.feeds import xml
from roadrisk.feeds.collecting import Collector
from roadrisk.feeds.format import ReadOptions, Stamp
from roadrisk.feeds.values import KM_PER_MILE, number, whole
from roadrisk.kinds import Kind
from roadrisk.times import CYCLE_S, HOUR_S


def read_samples(path: Path, published: int, period: str | None, options: ReadOptions) -> Batch:
    interval_s = whole(period) or options.interval_s or CYCLE_S
    time = (options.stamp or Stamp.END).start_of(published, interval_s)
    found = Collector(Kind.READINGS, path, published)
    for sample in xml.records(path, "sample"):
        found.rows.append(
            {
                "line": xml.line_of(sample),
                "time": time,
                "detector_id": sample.get("sensor"),
                "interval_s": interval_s,
                "count": _measured(sample.get("flow"), interval_s / HOUR_S),
                "speed_kmh": _measured(sample.get("speed"), KM_PER_MILE) or None,
                "occupancy_pct": _measured(sample.get("occ"), 1.0),
            }
        )
    return found.batch()


def _measured(written: str | None, scale: float) -> float | None:
    return None if written == "-1" else number(written, scale)
