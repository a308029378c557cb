"""Keeping the active model good: checked refits, and the scores of its live predictions."""
