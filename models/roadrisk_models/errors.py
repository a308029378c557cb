"""The one error that estimators raise about their data."""


class CannotFit(ValueError):
    """The data cannot support the estimate asked for; the message says why and what to try."""
