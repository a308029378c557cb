"""A ramp-metering controller that follows one section's risk. It needs only the standard library.

RAMP_METER_KEY=... python ramp_meter.py http://127.0.0.1:8000 SECTION
"""

import json
import os
import sys
import time
from typing import Any
from urllib.error import HTTPError
from urllib.parse import quote
from urllib.request import Request, urlopen

POLL_S = 10


class RampMeter:
    def __init__(self, service: str, section_id: str, key: str) -> None:
        self.api = f"{service.rstrip('/')}/api/v1"
        self.section_id = section_id
        self.key = key
        self.etag = ""
        self.level = "unknown"
        self.measure_id: int | None = None

    def step(self) -> str:
        """Poll once, and say what the signal should do."""
        try:
            self.poll()
            # Starting at high and stopping only at low keeps the signal from flickering.
            holding = self.level == "raised" and self.measure_id is not None
            if self.level in ("high", "severe") or holding:
                self.record_metering()
                return "metering"
            self.record_end()
        except OSError as error:
            # 503 means that no current prediction exists. The last answer no longer counts.
            return f"local plan ({cause_of(error)})"
        return "local plan (no fresh traffic data)" if self.level == "unknown" else "open"

    def poll(self) -> None:
        path = f"/predictions?section={quote(self.section_id, safe='')}"
        try:
            prediction, self.etag = self.call(path)
            self.level = prediction["items"][0]["level"]
        except HTTPError as reply:
            if reply.code != 304:
                raise

    def record_metering(self) -> None:
        # Repeating this renews the record, which lapses by itself should the controller die.
        measure = {"kind": "ramp_metering", "section_id": self.section_id, "minutes": 5}
        self.measure_id = self.call("/measures", measure)[0]["id"]

    def record_end(self) -> None:
        ended, self.measure_id = self.measure_id, None
        if ended is not None:
            self.call(f"/measures/{ended}/end", {})

    def call(self, path: str, body: dict[str, Any] | None = None) -> tuple[Any, str]:
        headers = {"Authorization": f"Bearer {self.key}", "Content-Type": "application/json"}
        if body is None:
            request = Request(self.api + path, headers=headers | {"If-None-Match": self.etag})
        else:
            request = Request(self.api + path, json.dumps(body).encode(), headers)
        with urlopen(request, timeout=5) as reply:
            return json.load(reply), reply.headers.get("ETag", "")


def cause_of(error: OSError) -> str:
    """The service's own refusals say what to do."""
    if isinstance(error, HTTPError) and "problem+json" in error.headers.get("Content-Type", ""):
        return f"{error.code}: {json.load(error)['detail']}"
    return str(error)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    meter = RampMeter(sys.argv[1], sys.argv[2], os.environ.get("RAMP_METER_KEY", ""))
    while True:
        print(meter.step(), flush=True)
        time.sleep(POLL_S)
