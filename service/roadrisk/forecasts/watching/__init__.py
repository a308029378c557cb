"""The log set against a fit: lasting departures and unusual days."""
