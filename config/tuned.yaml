# The winners of the tuning. The workflow writes this file.
overrides:
