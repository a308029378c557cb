"""Native rows into the store, and out of it again."""
