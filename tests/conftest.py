import os
from unittest import mock

import pytest

# Tests run side by side, and a BLAS pool in each would only make them wait for one another.
for pool in ("OMP", "OPENBLAS", "MKL"):
    os.environ[f"{pool}_NUM_THREADS"] = "1"


@pytest.fixture(autouse=True)
def _restore_the_environment():
    """The command line switches OpenGL off for its process, which here is shared with other tests."""
    with mock.patch.dict(os.environ):
        yield
