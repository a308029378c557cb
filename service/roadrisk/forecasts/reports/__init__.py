"""The HTML reports of forecasts, monitoring, unusual days and interventions."""
