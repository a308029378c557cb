"""Real-time incident prediction for traffic control centres."""
