"""From the files and flags that a user writes to checked settings."""
