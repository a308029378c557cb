"""Each event, signed and sent at least once to the addresses in the config."""
