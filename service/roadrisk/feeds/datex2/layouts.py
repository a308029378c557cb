"""What each index of a measurement site means: its lane and its vehicle class."""

from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple


class Quantity(StrEnum):
    FLOW = "flow"
    SPEED = "speed"
    OCCUPANCY = "occupancy"
    HEADWAY = "headway"


class Vehicles(StrEnum):
    ALL = "all"
    LIGHT = "light"
    HEAVY = "heavy"
    SOME = "some"  # a class of which nothing more is known


class Meaning(NamedTuple):
    lane: int | None  # None: the whole carriageway
    vehicles: Vehicles
    period_s: int | None


class Value(NamedTuple):
    """One measured value. `amount` is None where it is in error or a code for "missing"."""

    position: int
    quantity: Quantity
    amount: float | None
    inputs: float | None = None
    deviation: float | None = None
    heavy_pct: float | None = None


Layout = dict[int, Meaning]


def detector_id(site_id: str, lane: int | None, lane_count: int) -> str:
    return site_id if lane_count == 1 else f"{site_id}-L{lane}"


def guess(values: Sequence[Value]) -> list[Meaning]:
    """The meaning of each value, from their order alone, for a site that is in no table."""
    meanings: list[Meaning] = []
    lanes_before = 0
    for block in _blocks(values):
        flows = [value.amount for value in block if value.quantity is Quantity.FLOW]
        others = len(block) - len(flows)
        kinds = {value.quantity for value in block} - {Quantity.FLOW}
        by_class_only = len(flows) > 1 and 0 < others == len(kinds)
        with_total = not by_class_only and _ends_in_total(flows)
        for at, value in enumerate(block):
            rank = sum(other.quantity is value.quantity for other in block[:at])
            last = all(other.quantity is not value.quantity for other in block[at + 1 :])
            if by_class_only:
                lane, whole = 1, value.quantity is not Quantity.FLOW
            elif with_total:
                lane, whole = 1, last
            else:
                lane, whole = min(1 + rank, len(flows) or len(block)), True
            meanings.append(
                Meaning(lanes_before + lane, Vehicles.ALL if whole else Vehicles.SOME, None)
            )
        lanes_before = max(meaning.lane or 0 for meaning in meanings)
    return meanings


def _blocks(values: Sequence[Value]) -> list[list[Value]]:
    """Publishers list lane after lane, so a quantity that comes back starts the next one."""
    blocks: list[list[Value]] = []
    seen: set[Quantity] = set()
    for value in values:
        if not blocks or (value.quantity in seen and value.quantity is not blocks[-1][-1].quantity):
            blocks.append([])
            seen = set()
        blocks[-1].append(value)
        seen.add(value.quantity)
    return blocks


def _ends_in_total(flows: list[float | None]) -> bool:
    if len(flows) < 3:
        return False
    known = [flow for flow in flows if flow is not None]
    if len(known) < len(flows):
        return True
    # A total also counts vehicles that fit no class, so it may be a little over their sum.
    classes = sum(known[:-1])
    return classes - len(flows) <= known[-1] <= 1.25 * classes + 120
