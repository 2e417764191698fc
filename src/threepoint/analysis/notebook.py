"""Lets a notebook find its study from wherever it is run."""

import atexit
import shutil
import tempfile
from pathlib import Path

from threepoint.runs import packed
from threepoint.study import published


def locate(folder: str | Path, example: str | None = None) -> Path:
    """Where `folder` is, which is named from the project's top, although a notebook may run in its own.

    If there is no such folder, `example` names the published one that stands in for it, as a temporary copy.
    """
    here = Path.cwd()
    if (here / folder).is_dir():
        return here / folder
    if here.name == "reports" and any((here.parent / name).is_dir() for name in ("tables", "figures")):
        return (
            here.parent
        )  # an executed notebook belongs to the study that it lies in, even if that has moved
    top = next(
        (up for up in (here, *here.parents) if (up / "Snakefile").exists() or (up / folder).is_dir()), here
    )
    if example is None or (top / folder).is_dir():
        return top / folder
    print(f"There is no {folder}, so this shows published/{example}. For a study of yours, set folder above.")
    scratch = tempfile.mkdtemp(prefix="threepoint-")
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    for path in (source := published.FOLDER / example).rglob("*.*"):
        if path.suffix in (".json", ".csv") or path.match(packed.PATTERN):
            copy = Path(scratch, example, path.relative_to(source))
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, copy)
    return Path(scratch, example)
