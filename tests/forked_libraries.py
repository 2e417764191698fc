"""What forked.py imports once for all of its forks. MuJoCo is left out, because a job chooses its OpenGL."""

import gc
import importlib
import sys

LIBRARIES = """
    snakemake.cli snakemake.workflow snakemake.report.html_reporter snakemake_executor_plugin_slurm smart_open
    gymnasium pydantic.main pydantic.fields pydantic.type_adapter numba.core.registry nevergrad
    pandas pandas.io.formats.style scipy.stats seaborn
    matplotlib.pyplot matplotlib.backends.backend_agg matplotlib.backends.backend_pdf fontTools.subset
    papermill nbconvert ipykernel.kernelapp ipykernel.debugger
"""

gc.disable()
sys.modules.update(dict.fromkeys(["rfc3987_syntax", "debugpy"]))  # as in a notebook job
for library in LIBRARIES.split():
    importlib.import_module(library)
sys.modules["numba.core.registry"].cpu_target.target_context.refresh()  # what loading compiled code needs
gc.freeze()
gc.set_threshold(100_000)
gc.enable()
