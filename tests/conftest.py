import gc
import os
import sys
from unittest import mock

import pytest

# Tests run side by side, and a BLAS pool in each would only make them wait for one another.
for pool in ("OMP", "OPENBLAS", "MKL"):
    os.environ[f"{pool}_NUM_THREADS"] = "1"

# Otherwise each of the hundreds of processes that the tests start would compile the package anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
# jsonschema would spend two seconds on building this optional parser, which JupyterLab brings.
sys.modules["rfc3987_syntax"] = None
gc.set_threshold(100_000)

# The longest go first, so that the workers end together.
LONGEST = "report/test_paper.py", "workflow/test_walkthrough.py", "workflow/test_workflow.py"


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: not item.path.as_posix().endswith(LONGEST))


@pytest.fixture(autouse=True)
def _restore_the_environment():
    """The command line switches OpenGL off for its process, which here is shared with other tests."""
    with mock.patch.dict(os.environ):
        yield
