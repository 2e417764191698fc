"""The Jupyter kernel of a notebook job, at which nobody types: it needs no debugger and keeps no history."""

import runpy
import sys

from threepoint.workflow.startup import collect_garbage_seldom, do_without

if __name__ == "__main__":
    collect_garbage_seldom()
    do_without("debugpy", "jedi")
    sys.argv.append("--HistoryManager.enabled=False")
    runpy.run_module("ipykernel_launcher", run_name="__main__")
