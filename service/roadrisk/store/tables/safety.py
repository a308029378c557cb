"""Tables of the safety area."""
