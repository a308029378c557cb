"""Neighbouring sections at high risk form one alarm."""

from collections.abc import Mapping, Set
from dataclasses import dataclass

from roadrisk_models.arrays import Ints


@dataclass(frozen=True)
class Neighbours:
    """The key of the section ahead of and behind each one; -1 where there is none."""

    ahead: Ints
    behind: Ints


@dataclass(frozen=True)
class Group:
    """High sections that belong together, and the alarms that already have a claim on them.

    No alarm: one is due. No section: the alarm is over. Several alarms: they have grown together.
    """

    alarms: tuple[int, ...]
    sections: frozenset[int]


def regroup(claims: Mapping[int, Set[int]], high: Set[int], neighbours: Neighbours) -> list[Group]:
    """Share the high sections out among the alarms that `claims` lists with their sections.

    A section just released still links its alarm to a neighbour that has just turned high, so an
    alarm travels with the tail of a queue instead of clearing and being raised again.
    """
    owner = {key: alarm for alarm, keys in claims.items() for key in keys}
    unseen = set(high) | owner.keys()
    groups = []
    for first in sorted(unseen):
        if first not in unseen:
            continue
        unseen.remove(first)
        members, alarms = [first], set()
        for key in members:
            beside = (int(neighbours.ahead[key]), int(neighbours.behind[key]))
            linked = {other for other in beside if key in high or other in high}
            if key in owner and owner[key] not in alarms:
                alarms.add(owner[key])
                linked |= claims[owner[key]]
            members += linked & unseen
            unseen -= linked
        groups.append(Group(tuple(sorted(alarms)), frozenset(members).intersection(high)))
    return groups
