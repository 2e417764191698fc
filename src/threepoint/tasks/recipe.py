"""What makes a task beyond its id: keyword arguments, and the files that they name."""

import atexit
import dataclasses
import enum
import functools
import hashlib
import json
import os
import re
import shutil
import tempfile
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath
from typing import Any

import gymnasium
import numpy as np
from numpy.typing import NDArray

from threepoint import typed_json
from threepoint.errors import UserError
from threepoint.tasks import names
from threepoint.user_code.mjcf import is_xml, listed_by_mujoco, with_dependencies

MAX_FILE_BYTES = 32 * 2**20  # of all files together, which leaves a policy file room for the policy

# The start of an absolute path in an MJCF file.
_ABSOLUTE = re.compile(rb"""(\s(?:file\w*|\w+dir)\s*=\s*["'])(?=/)""")
_UNPACKED = "threepoint-task-"
# What unpacking puts before such a path.
_ROOT = re.compile(rb"""(?<=["'])/[^"']*""" + _UNPACKED.encode() + rb"\w+/\w+(?=/)")


@dataclass(frozen=True)
class Recipe:
    """All that a policy carries of its task. An argument that named a file names an entry of `files`."""

    arguments: dict[str, Any] = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)
    fingerprint: str | None = None
    sources: dict[str, str] = field(default_factory=dict)  # what else the task read, with digests

    #: For each file that an argument named: its entry of `files`, what the argument said, and where it lay.
    origins: dict[str, tuple[Any, Path]] = field(default_factory=dict, compare=False)

    @classmethod
    def of(cls, env: str, arguments: Mapping[str, Any], outputs: Collection[Path] = ()) -> "Recipe":
        """Reads the files now, but not the `outputs` of the task. `env` is a resolved id."""
        files, origins = dict[str, bytes](), dict[str, tuple[Any, Path]]()

        def pack(name: str, value: Any) -> Any:
            if (main := named_file(name, value)) is None or main in outputs:
                return value
            paths = with_dependencies(main)
            if sum(path.stat().st_size for path in paths) + sum(map(len, files.values())) > MAX_FILE_BYTES:
                raise UserError(
                    f"{name}={value}: a task's files travel with its policies, and are limited to "
                    f"{MAX_FILE_BYTES // 2**20} MB. Give larger ones to gymnasium.register in a module."
                )
            contents = {path: _read(path) for path in paths}
            rooted = any(_ABSOLUTE.search(text) for path, text in contents.items() if is_xml(path))
            base = "/" if rooted else os.path.commonpath([path.parent for path in paths])
            files.update({f"{name}/{path.relative_to(base)}": text for path, text in contents.items()})
            origins[entry := f"{name}/{main.relative_to(base)}"] = value, main
            return entry

        packed = _map_leaves(pack, dict(sorted(arguments.items())))
        return cls(packed, files, fingerprint(env, arguments), origins=origins)

    def without(self, outputs: Collection[Path]) -> "Recipe":
        """Less the files that the task has written, which would also unsettle the fingerprint."""
        if not outputs:
            return self
        written = {entry: said for entry, (said, path) in self.origins.items() if path in outputs}
        arguments = _map_leaves(lambda _, value: written.get(value, value), self.arguments)
        files = {entry: content for entry, content in self.files.items() if entry not in written}
        return replace(self, arguments=arguments, files=files, fingerprint=None)

    def is_outdated(self, env: str) -> bool:
        """Whether the task is now registered with other arguments."""
        return self.fingerprint is not None and self.fingerprint != fingerprint(env, self.unpacked)

    @functools.cached_property
    def unpacked(self) -> dict[str, Any]:
        """Arguments that make the task again, from copies of its files that last as long as the process."""
        if not self.files:
            return self.arguments
        folder = Path(tempfile.mkdtemp(prefix=_UNPACKED))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        for name, content in self.files.items():
            if is_xml(Path(name)):
                content = _ABSOLUTE.sub(rb"\g<1>" + os.fsencode(folder / name.partition("/")[0]), content)
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
        return dict(
            _map_leaves(lambda _, each: str(folder / each) if each in self.files else each, self.arguments)
        )

    def arrays(self) -> dict[str, NDArray[Any]]:
        return {
            "arguments": np.array(typed_json.dumps(self.arguments)),
            "fingerprint": np.array(self.fingerprint or ""),
            "sources": np.array(json.dumps(self.sources)),
            **{f"files/{name}": np.frombuffer(text, np.uint8) for name, text in self.files.items()},
        }

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> "Recipe":
        """Raises KeyError for a missing array, and ValueError for one that does not fit."""
        arguments = typed_json.loads(str(arrays["arguments"]))
        if not isinstance(arguments, dict):
            raise ValueError("'arguments' must be a JSON object")
        files = {
            name.removeprefix("files/"): array.tobytes()
            for name, array in arrays.items()
            if name.startswith("files/")
        }
        for name in files:
            path = PurePosixPath(name)
            if path.is_absolute() or ".." in path.parts or len(path.parts) < 2 or str(path) != name:
                raise ValueError(f"the file name {name!r} leads out of its folder")
        return cls(
            arguments, files, str(arrays["fingerprint"]) or None, dict(json.loads(str(arrays["sources"])))
        )


def _map_leaves(
    change: Callable[[str, Any], Any],
    value: Any,
    place: str = "",
    key: Callable[[Any], Any] = lambda key: key,
) -> Any:
    """Through dicts, lists and tuples. `change` gets each value with its place, such as `files.0`."""
    if isinstance(value, dict):
        places = {name: f"{place}.{index}" if place else name for index, name in enumerate(value)}
        return {key(name): _map_leaves(change, item, places[name], key) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(
            _map_leaves(change, item, f"{place}.{index}", key) for index, item in enumerate(value)
        )
    return change(place, value)


def named_files(env: str, arguments: Mapping[str, Any]) -> list[Path]:
    """All that the arguments name, the registered ones included."""
    found: list[Path | None] = []
    _map_leaves(
        lambda *leaf: found.append(named_file(*leaf)), {**names.specification(env).kwargs, **arguments}
    )
    return [path for main in found if main for path in with_dependencies(main)]


def fingerprint(env: str, arguments: Mapping[str, Any]) -> str | None:
    """A digest of the arguments, those that a user registered included, and of the content of their files.

    It does not depend on where the files lie. A task that Gymnasium or we ship has none without arguments.
    """
    # The key 1 is not the key "1".
    arguments = _map_leaves(lambda _, value: value, dict(arguments), key=_marked_unless_text)
    facts: dict[str, Any] = {"arguments": dict(arguments)}
    if not names.is_stock(env):
        spec = names.specification(env)
        facts = {
            "arguments": {"max_episode_steps": spec.max_episode_steps, **spec.kwargs, **arguments},
            "entry_point": spec.entry_point,
            "wrappers": spec.additional_wrappers,
        }
    elif not arguments:
        return None
    return _digest(json.dumps(_canonical(facts)).encode())


def _marked_unless_text(key: Any) -> str:
    return key if isinstance(key, str) else f"<{key!r}>"


def named_file(name: str, value: object) -> Path | None:
    """The file that an argument names, if it names one."""
    if not isinstance(value, str | Path) or not re.search(r"/|\.\w+$", str(value)):
        return None
    path = Path(os.path.abspath(os.path.expanduser(value)))  # noqa: PTH100, PTH111 (links stay, as for MuJoCo)
    exists = os.path.isfile(path)  # noqa: PTH113 (Path.is_file raises for a long text)
    if name != "xml_file":
        return path if exists else None
    # Gymnasium takes a name that starts with none of these for one of its own models.
    stock = Path(gymnasium.__file__).parent / "envs" / "mujoco" / "assets" / value
    if isinstance(value, str) and not value.startswith((".", "/", "~")) and stock.is_file():
        if exists and _read(path) != _read(stock):
            raise UserError(
                f"xml_file={value} could be your file or Gymnasium's model of that name. Write ./{value}."
            )
        return None
    return path if exists else None


def _canonical(value: Any, name: str = "", depth: int = 0) -> Any:
    """JSON that is equal for equal values in any process, with the content of a file for its name."""
    if main := named_file(name, value):
        return [_file_digest(path) for path in listed_by_mujoco(main)]
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if isinstance(value, Path) or (isinstance(value, str) and value.startswith("/")):
        return str(value).removeprefix(str(Path.cwd()))  # a folder, which may move with the project
    if value is None or isinstance(value, int | float | str):
        return value
    if isinstance(value, enum.Enum | bytes | complex | range):
        return repr(value)
    if depth > 8:  # objects may refer to one another
        return type(value).__qualname__
    if isinstance(value, Mapping):
        return sorted(([str(key), _canonical(value[key], str(key), depth + 1)] for key in value), key=str)
    if isinstance(value, list | tuple | set | frozenset):
        items = [_canonical(item, depth=depth + 1) for item in value]
        return items if isinstance(value, list | tuple) else sorted(items, key=str)
    if isinstance(value, functools.partial):
        return _canonical([value.func, value.args, value.keywords], depth=depth + 1)
    if hasattr(value, "__qualname__"):  # a class or a function
        return value.__qualname__
    if hasattr(value, "__array__"):  # such as a DataFrame
        return _canonical(np.asarray(value), depth=depth + 1)
    if dataclasses.is_dataclass(value):
        fields = {entry.name: getattr(value, entry.name) for entry in dataclasses.fields(value)}
    else:
        fields = {key: part for key, part in getattr(value, "__dict__", {}).items() if key[0] != "_"}
    return [type(value).__qualname__, _canonical(fields, depth=depth + 1)]


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise UserError(f"cannot read the task's file {path}: {error.strerror}.") from None


def _file_digest(path: Path) -> str:
    return _digest(_ROOT.sub(b"", _read(path)) if is_xml(path) else _read(path))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
