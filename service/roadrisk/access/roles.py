"""The roles, what each may do, and who is acting."""

from dataclasses import dataclass
from enum import StrEnum


class Role(StrEnum):
    VIEWER = "viewer"
    FEED = "feed"
    CONTROLLER = "controller"
    OPERATOR = "operator"
    ADMIN = "admin"


# A feed's key often sits on someone else's machine, so it can write data but read nothing.
ACTS_AS: dict[Role, frozenset[Role]] = {
    Role.VIEWER: frozenset({Role.VIEWER}),
    Role.FEED: frozenset({Role.FEED}),
    Role.CONTROLLER: frozenset({Role.VIEWER, Role.CONTROLLER}),
    Role.OPERATOR: frozenset({Role.VIEWER, Role.CONTROLLER, Role.OPERATOR}),
    Role.ADMIN: frozenset(Role),
}


@dataclass(frozen=True)
class Actor:
    """A key or a user, under the name that records of its actions carry."""

    name: str
    role: Role

    def may(self, *roles: Role) -> bool:
        """Whether it can act in any of these roles."""
        return not ACTS_AS[self.role].isdisjoint(roles)


# Whoever calls a site that has no keys or users, which answers on loopback alone.
LOCAL = Actor("local", Role.ADMIN)
