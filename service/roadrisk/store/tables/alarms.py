"""Tables of the alarms area."""
