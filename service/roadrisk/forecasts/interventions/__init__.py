"""Did a measure work? A step in a series of counts, from the log or from a table."""
