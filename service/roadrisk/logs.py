"""The running service's log: lines for a terminal, and one JSON object a line for anything else."""

import logging
import sys
from datetime import UTC, datetime

import orjson

_BUILT_IN = {*vars(logging.makeLogRecord({})), "message", "asctime", "color_message"}


class JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
            **{name: value for name, value in vars(record).items() if name not in _BUILT_IN},
        }
        if record.exc_info:
            entry["exception"] = self.formatException(record.exc_info)
        return orjson.dumps(entry, default=str).decode()


def start_logging() -> None:
    handler = logging.StreamHandler(sys.stderr)
    plain = logging.Formatter("%(asctime)s %(levelname)s %(message)s", "%H:%M:%S")
    handler.setFormatter(plain if sys.stderr.isatty() else JsonLines())
    # Libraries stay at warnings: httpx would log each feed's URL, with any key in it.
    logging.basicConfig(handlers=[handler], level=logging.WARNING)
    logging.getLogger("roadrisk").setLevel(logging.INFO)
    # It warns whenever a job is still busy at its next turn, which is normal here.
    logging.getLogger("apscheduler").setLevel(logging.ERROR)
