"""Training one policy: the loop, its evaluation and checkpoints, and the audit that repeats them."""
