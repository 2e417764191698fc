"""Films a policy."""
