import os
import subprocess
import sys

from forked import run_module

PROGRAM = """
import numba
from threepoint.simulation.numba_cache import cached

@numba.njit
def inner(x):
    return x * FACTOR

@cached
@numba.njit
def outer(x):
    return inner(x)

print(outer(2), outer(0.25), "compiled" if inner.signatures else "loaded")
"""


def test_code_is_kept_for_its_source_and_processor_alone_and_no_cache_is_needed(tmp_path):
    program, home = tmp_path / "program.py", tmp_path / "cache"

    def run(factor, **env):
        program.write_text(PROGRAM.replace("FACTOR", str(factor)))
        status, output = run_module("program", [], tmp_path, {"THREEPOINT_CACHE": str(home)} | env)
        assert status == 0, output
        return output.strip()

    assert run(3) == "6 0.75 compiled"
    assert run(3) == "6 0.75 loaded"
    # Numba reads this when it is imported, which a fork is past.
    elsewhere = os.environ | {"THREEPOINT_CACHE": str(home), "NUMBA_CPU_NAME": "generic"}
    assert subprocess.check_output([sys.executable, program], env=elsewhere, text=True) == "6 0.75 compiled\n"
    assert len(list(home.glob("*/*.numba"))) == 4 and not list(tmp_path.rglob("*.nb[ic]"))
    assert run(50) == "100 12.5 compiled"
    # No folder can be made under a file, even by root.
    assert run(3, THREEPOINT_CACHE=str(program / "cache")) == "6 0.75 compiled"
