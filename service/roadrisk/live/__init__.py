"""The running service: the 30-second cycle, what it publishes, and the jobs around it."""
