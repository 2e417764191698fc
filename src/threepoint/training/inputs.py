"""What a run has taken from the user's modules and files, and which files it writes."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from threepoint.runs.job import Job
from threepoint.tasks import names
from threepoint.tasks.recipe import Recipe, named_files
from threepoint.tasks.task import Task
from threepoint.user_code import IMPORTED, sources
from threepoint.user_code.mjcf import with_dependencies


class Inputs:
    def __init__(self, job: Job, earlier: Mapping[str, Any] | None, accesses: sources.Accesses) -> None:
        """Before the task is made, since making it may write to its files or leave the working directory."""
        self._accesses, modules = accesses, names.modules_of(job.env, job.method)
        accesses.written.update(earlier["outputs"] if earlier else ())
        self._modules, self._of_task = (
            sources.of_modules(*modules),
            sources.of_modules(*names.modules_of(job.env, "")),
        )
        # From here on the modules are known by these digests, whatever the run had before.
        accesses.read |= {
            key: value for key, value in (earlier or {}).get("sources", {}).items() if _is_file(key)
        }
        for effects in filter(None, map(IMPORTED.get, modules)):
            # The import may have been made in another working directory.
            there = effects.files.folder
            here = {
                key: sources.name_of(there / key.partition(" ")[2])
                for key in {*effects.files.read, *effects.files.written}
            }
            accesses.read |= {here[key]: digest for key, digest in effects.files.read.items()}
            accesses.written |= {here[key] for key in effects.files.written}
        files = (sources.module_file(key.partition(" ")[2]) for key in self._modules if not _is_file(key))
        self._known = {sources.name_of(file) for file in files if file}
        for file in named_files(job.env, job.task_arguments):
            accesses.note(file)
        self._recipe = Recipe.of(job.env, job.task_arguments, self._outputs())

    def add_task(self, task: Task) -> None:
        model = getattr(task.env.unwrapped, "fullpath", None)
        if isinstance(model, str) and sources.is_users(model) and Path(model).is_file():
            for file in with_dependencies(Path(model).absolute()):
                self._accesses.note(file)

    def fields(self) -> dict[str, Any]:
        """For the record."""
        read, written = self._modules | self._accesses.read, self._accesses.written
        digests = {key: read[key] for key in sorted(read.keys() - written - self._known)}
        return {"sources": digests, "outputs": sorted(written)}

    def recipe(self) -> Recipe:
        """With the task's modules, and the files that the user's code read and that do not travel with it."""
        carried = {
            sources.name_of(each)
            for _, main in self._recipe.origins.values()
            for each in with_dependencies(main)
        }
        read = self.fields()["sources"] if self._of_task else {}
        kept = {
            key: digest
            for key, digest in read.items()
            if key in self._of_task or (_is_file(key) and key not in carried)
        }
        return replace(self._recipe.without(self._outputs()), sources=kept)

    def _outputs(self) -> set[Path]:
        return {self._accesses.folder / key.partition(" ")[2] for key in self._accesses.written}


def _is_file(source: str) -> bool:
    return source.startswith("file ")
