"""Live sources: URLs that are polled and folders that are watched."""
