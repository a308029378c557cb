"""From history to a fitted model, and keeping the active one good."""
