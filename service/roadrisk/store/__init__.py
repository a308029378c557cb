"""The database, which is the one source of truth: SQLite or PostgreSQL, by the same code."""
