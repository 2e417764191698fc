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
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from threepoint.errors import UserError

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

    @classmethod
    def of(cls, env: str, arguments: Mapping[str, Any]) -> "Recipe":
        """Reads the files now. `env` is a resolved id, and the task is not made."""
        packed, files = dict(sorted(arguments.items())), dict[str, bytes]()
        for name, value in packed.items():
            if main := named_file(name, value):
                paths = _with_dependencies(main)
                if (
                    sum(path.stat().st_size for path in paths) + sum(map(len, files.values()))
                    > MAX_FILE_BYTES
                ):
                    raise UserError(
                        f"{name}={value}: a task's files travel with its policies, and are limited to "
                        f"{MAX_FILE_BYTES // 2**20} MB. Give larger ones to gymnasium.register in a module."
                    )
                contents = {path: _read(path) for path in paths}
                rooted = any(_ABSOLUTE.search(text) for path, text in contents.items() if _is_xml(path))
                base = "/" if rooted else os.path.commonpath([path.parent for path in paths])
                files |= {f"{name}/{path.relative_to(base)}": text for path, text in contents.items()}
                packed[name] = f"{name}/{main.relative_to(base)}"
        try:
            packed = json.loads(json.dumps(packed))
        except TypeError as error:
            raise UserError(
                f"the arguments of {env} must be numbers, text, lists or dicts: {error}."
            ) from None
        return cls(packed, files, fingerprint(env, arguments))

    @functools.cached_property
    def unpacked(self) -> dict[str, Any]:
        """Arguments that make the task again, from copies of its files that last as long as the process."""
        if not self.files:
            return self.arguments
        folder = Path(tempfile.mkdtemp(prefix=_UNPACKED))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        for name, content in self.files.items():
            if _is_xml(Path(name)):
                content = _ABSOLUTE.sub(rb"\g<1>" + os.fsencode(folder / name.partition("/")[0]), content)
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
        return {
            name: str(folder / value) if isinstance(value, str) and value in self.files else value
            for name, value in self.arguments.items()
        }

    def arrays(self) -> dict[str, NDArray[Any]]:
        arrays = {"fingerprint": np.array(self.fingerprint)} if self.fingerprint else {}
        if self.arguments:
            arrays["arguments"] = np.array(json.dumps(self.arguments))
        return arrays | {f"files/{name}": np.frombuffer(text, np.uint8) for name, text in self.files.items()}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> "Recipe":
        """Raises ValueError for arrays that do not fit."""
        arguments = json.loads(str(arrays["arguments"])) if "arguments" in arrays else {}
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
        return cls(arguments, files, str(arrays["fingerprint"]) if "fingerprint" in arrays else None)


def fingerprint(env: str, arguments: Mapping[str, Any]) -> str | None:
    """A digest of the arguments, those that a user registered included, and of the content of their files.

    It does not depend on where the files lie. A task that Gymnasium or we ship has none without arguments.
    """
    from threepoint.tasks import names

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


def named_file(name: str, value: object) -> Path | None:
    """The file that an argument names, if it names one."""
    if not isinstance(value, str | Path) or not re.search(r"/|\.\w+$", str(value)):
        return None
    path = Path(os.path.abspath(os.path.expanduser(value)))  # noqa: PTH100, PTH111 (links stay, as for MuJoCo)
    exists = os.path.isfile(path)  # noqa: PTH113 (Path.is_file raises for a long text)
    if name != "xml_file":
        return path if exists else None
    import gymnasium

    # Gymnasium takes a name that starts with none of these for one of its own models.
    stock = Path(gymnasium.__file__).parent / "envs" / "mujoco" / "assets" / value
    if isinstance(value, str) and not value.startswith((".", "/", "~")) and stock.is_file():
        if exists and _read(path) != _read(stock):
            raise UserError(
                f"xml_file={value} could be your file or Gymnasium's model of that name. Write ./{value}."
            )
        return None
    return path if exists else None


def _with_dependencies(main: Path) -> list[Path]:
    """The file; and for an MJCF model also what it includes, and its meshes, textures and the like."""
    if not (_is_xml(main) and b"<mujoco" in _read(main)):
        return [main]
    import mujoco

    try:
        found = mujoco.mju_getXMLDependencies(str(main))
    except (mujoco.FatalError, ValueError) as error:
        raise UserError(f"cannot read the model {main}: {' '.join(str(error).split())}") from None
    paths = {Path(os.path.normpath(path)) for path in found} - {main}
    return [main, *sorted(path for path in paths if path.is_file())]  # making the task names a missing one


def _canonical(value: Any, name: str = "", depth: int = 0) -> Any:
    """JSON that is equal for equal values in any process, with the content of a file for its name."""
    if main := named_file(name, value):
        return [_file_digest(path) for path in _with_dependencies(main)]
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


def _is_xml(path: Path) -> bool:
    return path.suffix.lower() in (".xml", ".mjcf", ".urdf")


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise UserError(f"cannot read the task's file {path}: {error.strerror}.") from None


def _file_digest(path: Path) -> str:
    return _digest(_ROOT.sub(b"", _read(path)) if _is_xml(path) else _read(path))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
