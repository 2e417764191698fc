"""Executes a notebook through papermill, and exports it as HTML."""

import re
import sys
import tempfile
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from nbconvert import HTMLExporter

from threepoint.storage import write_whole


def execute(source: Path, executed: Path, html: Path, folder: str) -> None:
    # A socket's path has at most 107 bytes, and a cluster's TMPDIR may be longer.
    with tempfile.TemporaryDirectory(dir="/tmp") as sockets:

        class OwnKernel(AsyncKernelManager):
            """This interpreter, whatever is registered, on sockets that no other notebook can take."""

            def __init__(self, **options: Any) -> None:
                super().__init__(**options, transport="ipc", ip=f"{sockets}/kernel")

            @property
            def kernel_spec(self) -> KernelSpec:
                command = [sys.executable, "-m", "threepoint.workflow.kernel", "-f", "{connection_file}"]
                inline = {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
                return KernelSpec(argv=command, language="python", env=inline)

        notebook = papermill.execute_notebook(
            nbformat.read(source, as_version=4),
            None,
            parameters={"folder": folder},
            kernel_manager_class=OwnKernel,
            progress_bar=False,
            report_mode=True,  # folds the code away, so that the notebook opens on its result
        )
    notebook.metadata.papermill["input_path"] = source.name
    notebook = _repeatable(notebook)
    exporter = HTMLExporter(exclude_input=True, exclude_output_prompt=True, exclude_input_prompt=True)
    page, _ = exporter.from_notebook_node(
        notebook, {"metadata": {"name": f"{Path(folder).name} {source.stem}"}}
    )
    write_whole({executed: nbformat.writes(notebook).encode(), html: page.encode()})


def _repeatable(notebook: Any) -> Any:
    """Without clock times, addresses and random names, so that the same results give the same bytes."""
    for part in (notebook, *notebook.cells):
        part.metadata.pop("execution", None)
        for key in ("start_time", "end_time", "duration"):
            part.metadata.get("papermill", {}).pop(key, None)
    for place, cell in enumerate(notebook.cells):
        if "id" in cell:
            cell.id = f"cell-{place}"
    text = re.sub(r"(?<=Styler) at 0x[0-9a-f]+", "", nbformat.writes(notebook))
    for place, name in enumerate(re.findall(r'<table id=\\"(T_[0-9a-f]{5})\\"', text)):
        text = text.replace(name, f"table{place}")
    return nbformat.reads(text, as_version=4)
