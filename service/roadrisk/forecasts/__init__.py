"""Long-term forecasts from the incident log, and what stands out against them."""
