"""Tables of the sources area."""
