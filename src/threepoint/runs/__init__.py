"""A stored run: its identity, its record, what made it, and its lock."""
