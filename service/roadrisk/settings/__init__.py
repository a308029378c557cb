"""A site's `roadrisk.toml`: one module for each of its tables."""
