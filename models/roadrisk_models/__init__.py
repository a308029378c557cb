"""Statistics over arrays: no I/O, no clock, no plots."""
