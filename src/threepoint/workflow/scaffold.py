"""A study folder outside the checkout. It includes the installed workflow instead of copying it."""

from pathlib import Path

from threepoint.errors import UserError
from threepoint.resources import ROOT
from threepoint.storage import write_whole


def write_study_folder(folder: Path) -> None:
    workflow = ROOT / "workflow"
    files = {
        folder / name: (workflow / "template" / name).read_bytes() for name in ("Snakefile", "study.yaml")
    }
    for profile in workflow.glob("profiles/*/*.yaml"):
        files[folder / profile.relative_to(workflow)] = profile.read_bytes()
    for notebook in ROOT.glob("notebooks/*.ipynb"):
        # Opened by hand, a copy shows the study of the template.
        source = notebook.read_bytes().replace(b"results/quick", b"results/mine")
        files[folder / "notebooks" / notebook.name] = source.replace(
            b"results/tuning", b"results/mine/tuning"
        )
    if present := [path for path in files if path.exists()]:
        raise UserError(f"{present[0]} exists already, so nothing was written. Choose another folder.")
    write_whole(files)
