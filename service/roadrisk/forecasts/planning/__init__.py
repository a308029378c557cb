"""What planners ask of a fit: forecasts, the week, averages and simulated histories."""
