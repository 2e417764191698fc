"""Digests of the user's modules, and of the files that they read. These are part of a run's identity.

A source is named `module NAME` or `file PATH`, with the path taken from the working directory.
"""

import ast
import contextlib
import functools
import hashlib
import importlib.util
import os
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from threepoint.user_code.mjcf import with_dependencies

_OURS, _PYTHONS = (f"{Path(file).parent}/" for file in (Path(__file__).parent, os.__file__))
_SYSTEM = "/proc/", "/sys/", "/dev/", "/etc/", "/usr/lib/", "/usr/share/", f"{Path.home()}/."
_installed: set[str] = set()  # the folders of the user's packages, which may lie among the libraries


def is_users(file: str) -> bool:
    """Whether a file is neither ours, nor Python's, nor a library's."""
    in_library = "/site-packages/" in file or "/dist-packages/" in file
    return file.startswith(tuple(_installed)) or not (in_library or file.startswith(("<", _OURS, _PYTHONS)))


def add_package(module: str) -> None:
    """Count the package of a task or a method as the user's, and look for it in the working directory too."""
    if str(Path.cwd()) not in sys.path:  # a console script does not look there by itself
        sys.path.append(str(Path.cwd()))
    if (top := module.partition(".")[0]) not in ("threepoint", "gymnasium") and (spec := _spec(top)):
        _installed.update([f"{folder}/" for folder in spec.submodule_search_locations or ()])
        _installed.update([spec.origin] if spec.origin and spec.has_location else [])


def of_modules(*names: str) -> dict[str, str]:
    """These modules, all of the user's that they import, and the MJCF files that they name."""
    found: dict[str, str] = {}
    waiting = list(names)
    while waiting:
        name = waiting.pop()
        if f"module {name}" in found or (file := module_file(name)) is None:
            continue
        found[f"module {name}"] = digest(file)
        parents = [name.rsplit(".", depth)[0] for depth in range(1, name.count(".") + 1)]
        waiting += [*parents, *imports(file, name)]
        found |= {name_of(model): digest(model) for model in _named_models(file)}
    return dict(sorted(found.items()))


def current(source: str) -> str | None:
    """None if the source is not here. Code that still needs it will fail by itself."""
    kind, _, name = source.partition(" ")
    file = module_file(name) if kind == "module" else Path(name)
    return digest(file) if file and file.is_file() else None


def shown(source: str) -> str:
    """Its file, for a message."""
    kind, _, name = source.partition(" ")
    file = module_file(name) if kind != "file" else None
    return name_of(file.absolute()).removeprefix("file ") if file else name


def name_of(file: Path, folder: Path | None = None) -> str:
    folder = folder or Path.cwd()
    return f"file {file.relative_to(folder) if file.is_relative_to(folder) else file}"


def digest(file: Path) -> str:
    status = file.stat()
    return _digest(file.absolute(), status.st_mtime_ns, status.st_size)


@functools.cache
def _digest(file: Path, *_version: int) -> str:
    if tree := _parse(file):
        return hashlib.sha256(repr(_structure(tree)).encode()).hexdigest()[:16]
    with file.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()[:16]


def _parse(file: Path) -> ast.Module | None:
    with contextlib.suppress(SyntaxError, ValueError):
        return ast.parse(file.read_bytes()) if file.suffix == ".py" else None
    return None


def _structure(node: Any) -> Any:
    """Code without its layout, comments and docstrings. Unlike `ast.dump`, it is the same on every Python."""
    if isinstance(node, list):
        return [_structure(item) for item in node if not _is_docstring(item)]
    if not isinstance(node, ast.AST):
        return repr(node)
    fields = ((name, _structure(value)) for name, value in ast.iter_fields(node) if value is not None)
    return type(node).__name__, [(name, value) for name, value in fields if value and name != "type_ignores"]


def _is_docstring(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def module_file(name: str) -> Path | None:
    """That of a module of the user's. Nothing is imported, since a function may do that only when called."""
    top, *inner = name.split(".")
    if (spec := _spec(top)) is None:
        return None
    candidates = [Path(spec.origin)] if spec.origin and not inner else []
    for folder in spec.submodule_search_locations or () if inner else ():
        candidates += [Path(folder, *inner, "__init__.py"), Path(folder, *inner).with_suffix(".py")]
    return next((file for file in candidates if file.is_file() and is_users(str(file))), None)


def _spec(top: str) -> Any:
    with contextlib.suppress(ImportError, ValueError):
        return importlib.util.find_spec(top)
    return None


def imports(file: Path, module: str) -> Iterator[str]:
    """Every name in the file's import statements that could be a module."""
    package = module if file.stem == "__init__" else module.rpartition(".")[0]
    for node in ast.walk(tree) if (tree := _parse(file)) else ():
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            with contextlib.suppress(ImportError):
                origin = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
                yield from (origin, *(f"{origin}.{alias.name}" for alias in node.names))


def _named_models(file: Path) -> Iterator[Path]:
    """MuJoCo opens a model in C, where `watching` does not see it."""
    for node in ast.walk(tree) if (tree := _parse(file)) else ():
        if isinstance(node, ast.Constant) and isinstance(text := node.value, str) and text.endswith(".xml"):
            for model in (Path.cwd() / text, file.parent / text.lstrip("/")):
                if os.path.isfile(model):  # noqa: PTH113 (Path.is_file raises for a long text)
                    yield from with_dependencies(Path(os.path.normpath(model)))


@dataclass
class Accesses:
    """The files that the user's code has opened."""

    folder: Path = field(default_factory=Path.cwd)
    began: int = field(default_factory=time.time_ns)
    read: dict[str, str] = field(default_factory=dict)
    written: set[str] = field(default_factory=set)

    def note(self, file: Path, writing: bool = False) -> None:
        if (name := name_of(file, self.folder)) in self.read and not writing:
            return
        with contextlib.suppress(OSError):
            if writing or file.stat().st_mtime_ns > self.began:  # perhaps by a program that it started
                self.written.add(name)
            elif file.is_file():
                self.read[name] = digest(file)


_watchers: list[Accesses] = []


@contextlib.contextmanager
def watching() -> Iterator[Accesses]:
    _install_hook()
    _watchers.append(Accesses())
    try:
        yield _watchers[-1]
    finally:
        _watchers.pop()


@functools.cache  # a hook cannot be removed
def _install_hook() -> None:
    sys.addaudithook(_hear)


def _hear(event: str, arguments: tuple[Any, ...]) -> None:
    if event not in ("open", "exec", "os.rename") or not _watchers:
        return
    if event == "exec":  # a module that is imported by a computed name
        path, writing = getattr(arguments[0], "co_filename", "<"), False
    elif _called_by_user():
        moved = event == "os.rename"
        path, writing = arguments[moved], moved or bool(arguments[2] & (os.O_WRONLY | os.O_RDWR))
    else:
        return
    if not isinstance(path, int) and is_users(path := os.fsdecode(path)):
        file = os.path.abspath(path)  # noqa: PTH100 (links stay)
        if file.startswith(f"{_watchers[-1].folder}/") or not file.startswith(_SYSTEM):
            _watchers[-1].note(Path(file), writing)


def _called_by_user() -> bool:
    """Directly or through a library, but not through us or through an import."""
    frame: Any = sys._getframe(1).f_back
    while frame and not (file := frame.f_code.co_filename).startswith((_OURS, "<frozen importlib")):
        if is_users(file):
            return True
        frame = frame.f_back
    return False
