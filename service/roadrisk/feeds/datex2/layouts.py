"""What each index of a measurement site means: its lane and its vehicle class."""

from collections import Counter
from collections.abc import Sequence
from enum import StrEnum
from functools import lru_cache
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
_Order = tuple[Quantity, ...]


def detector_id(site_id: str, lane: int | None, lane_count: int) -> str:
    return site_id if lane_count == 1 else f"{site_id}-L{lane}"


def guess(values: Sequence[Value]) -> list[Meaning]:
    """The meaning of each value, from their order alone, for a site that is in no table."""
    meanings: list[Meaning] = []
    lanes_before = 0
    for block in _blocks(tuple(value.quantity for value in values)):
        own = values[len(meanings) : len(meanings) + len(block)]
        flows = [value.amount for value in own if value.quantity is Quantity.FLOW]
        guessed, lanes_before = _guess_block(block, _ends_in_total(flows), lanes_before)
        meanings += guessed
    return meanings


# Thousands of sites share a few orders, so each order is worked out once.
@lru_cache(maxsize=1024)
def _blocks(order: _Order) -> list[_Order]:
    """Publishers list lane after lane, so a quantity that comes back starts the next one."""
    blocks: list[list[Quantity]] = []
    for quantity in order:
        if not blocks or (quantity in blocks[-1] and quantity is not blocks[-1][-1]):
            blocks.append([])
        blocks[-1].append(quantity)
    return [tuple(block) for block in blocks]


@lru_cache(maxsize=1024)
def _guess_block(block: _Order, with_total: bool, lanes_before: int) -> tuple[list[Meaning], int]:
    """The block's meanings, and the number of its last lane."""
    sizes = Counter(block)
    flows = sizes[Quantity.FLOW]
    by_class_only = flows > 1 and 0 < len(block) - flows == len(sizes) - 1
    meanings, seen = [], Counter[Quantity]()
    for quantity in block:
        seen[quantity] += 1
        if by_class_only:
            lane, whole = 1, quantity is not Quantity.FLOW
        elif with_total:
            lane, whole = 1, seen[quantity] == sizes[quantity]
        else:
            lane, whole = min(seen[quantity], flows or len(block)), True
        meanings.append(
            Meaning(lanes_before + lane, Vehicles.ALL if whole else Vehicles.SOME, None)
        )
    return meanings, max(meaning.lane or 0 for meaning in meanings)


def _ends_in_total(flows: list[float | None]) -> bool:
    if len(flows) < 3:
        return False
    known = [flow for flow in flows if flow is not None]
    if len(known) < len(flows):
        return True
    # A total also counts vehicles that fit no class, so it may be a little over their sum.
    classes = sum(known[:-1])
    return classes - len(flows) <= known[-1] <= 1.25 * classes + 120
