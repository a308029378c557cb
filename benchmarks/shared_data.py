"""Where the real data is: in `shared` beside the checkout, or where ROADRISK_SHARED says."""

import os
from pathlib import Path

SHARED = Path(os.environ.get("ROADRISK_SHARED", Path(__file__).resolve().parents[2] / "shared"))


def shared(name: str) -> Path:
    path = SHARED / name
    if not path.exists():
        raise SystemExit(f"This benchmark needs the real data at {path}.")
    return path
