"""What each route demands of its caller, whom the gate has already identified."""

from collections.abc import Iterator

from fastapi.dependencies.models import Dependant
from starlette.requests import HTTPConnection

from roadrisk.access.roles import Actor, Role
from roadrisk.api.problems import Refusal

__all__ = [
    "SESSION_COOKIE",
    "Actor",
    "Role",
    "anyone",
    "not_logged_in",
    "require",
    "roles_admitted",
]

SESSION_COOKIE = "roadrisk_session"


class _Guard:
    def __init__(self, roles: tuple[Role, ...]) -> None:
        self.admitted = [role for role in Role if Actor("", role).may(*roles)]

    async def __call__(self, connection: HTTPConnection) -> Actor:
        actor = await anyone(connection)
        if actor is None:
            raise not_logged_in()
        if actor.role not in self.admitted:
            needed = ", ".join(self.admitted)
            raise Refusal(403, f"{actor.name!r} has the role {actor.role}. This is for: {needed}.")
        return actor


def require(*roles: Role) -> _Guard:
    """A dependency that admits whoever can act in any of `roles`, and yields the Actor."""
    return _Guard(roles)


async def anyone(connection: HTTPConnection) -> Actor | None:
    """A dependency that states that a route is public."""
    return connection.scope["actor"]


def not_logged_in() -> Refusal:
    return Refusal(
        401,
        "Log in, or send a valid key as `Authorization: Bearer KEY`.",
        {"WWW-Authenticate": "Bearer"},
    )


def roles_admitted(route: Dependant) -> list[Role] | None:
    """The roles that pass a route's guards, or None if it is public.

    Raises LookupError for a route that says neither, so that none is left open by oversight.
    """
    calls = list(_calls(route))
    guards = [call for call in calls if isinstance(call, _Guard)]
    if guards:
        return [role for role in Role if all(role in guard.admitted for guard in guards)]
    if anyone in calls:
        return None
    raise LookupError(f"The route {route.path} states no role: depend on require() or anyone.")


def _calls(dependant: Dependant) -> Iterator[object]:
    for dependency in dependant.dependencies:
        yield dependency.call
        yield from _calls(dependency)
