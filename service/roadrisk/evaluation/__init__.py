"""How good a model is, measured forward in time on every section-period."""
