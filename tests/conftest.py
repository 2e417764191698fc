import os

# Tests run side by side, and a BLAS pool in each would only make them wait for one another.
for pool in ("OMP", "OPENBLAS", "MKL"):
    os.environ[f"{pool}_NUM_THREADS"] = "1"
