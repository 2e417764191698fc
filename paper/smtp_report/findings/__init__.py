"""What the published tables show, as numbers and verdicts. Nothing here writes a sentence about a result."""
