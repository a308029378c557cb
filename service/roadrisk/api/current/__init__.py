"""The latest predictions and alarm events, served from memory to pollers and streams."""
