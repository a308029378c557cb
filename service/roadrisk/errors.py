"""Failures that a user can act on. Commands print them; routes turn them into problem documents."""


class RoadriskError(Exception):
    """A failure whose message says what went wrong and what to do."""

    http_status = 400


class BadInput(RoadriskError):
    """A file, field or option that cannot be used as given."""

    http_status = 422


class NotFound(RoadriskError):
    """The thing that was named does not exist."""

    http_status = 404


class Conflict(RoadriskError):
    """The request is sound, but the site is in no state to meet it."""

    http_status = 409


class Unavailable(RoadriskError):
    """The service cannot answer truthfully now; the same request may succeed later."""

    http_status = 503
