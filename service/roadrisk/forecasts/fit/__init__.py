"""The long-term fit: what goes into it, how it is stored, and how well it fits."""
