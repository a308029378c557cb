"""Tables of the forecasts area."""
