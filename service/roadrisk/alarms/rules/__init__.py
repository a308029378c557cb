"""The rules of the alarms, over arrays. They know no database, clock or config."""
