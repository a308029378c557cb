"""What a request must pass before it reaches a route: who calls, from where, and how much."""
