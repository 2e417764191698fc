"""A published study's runs, packed into a few ZIP files beside its study.json.

A packed run keeps the path that its folder had, and `unzip` brings that folder back. A pack is named after
its content and never changes, so git stores each run about once, and two machines' packs never collide.
"""

import hashlib
import io
import json
import os
import re
import tempfile
import zipfile
import zlib
from collections.abc import Collection, Mapping
from functools import lru_cache
from pathlib import Path

from threepoint.errors import UserError
from threepoint.simulation.policy import MAX_FILE_BYTES, Policy
from threepoint.storage import check_format, write_whole

FORMAT = 1
MOST_PACKS = 8
_NAME = re.compile(r"runs-[0-9a-f]+\.zip")
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error)

Files = Mapping[str, bytes]  # of one run, by name


class _Pack:
    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            self._archive = zipfile.ZipFile(io.BytesIO(path.read_bytes()))
            header = dict(json.loads(self._archive.comment))
        except (*_DAMAGE, TypeError) as error:
            raise self._damaged(error) from None
        check_format(header.get("format"), FORMAT, path)
        self.runs: dict[str, list[str]] = {}
        for member in self._archive.namelist():
            run, _, name = member.rpartition("/")
            self.runs.setdefault(run, []).append(name)

    def read(self, run: str, name: str) -> bytes:
        try:
            if self._archive.getinfo(f"{run}/{name}").file_size > MAX_FILE_BYTES:
                raise ValueError(f"{run}/{name} is larger than {MAX_FILE_BYTES // 2**20} MB")
            return self._archive.read(f"{run}/{name}")
        except _DAMAGE as error:
            raise self._damaged(error) from None

    def _damaged(self, error: Exception) -> UserError:
        return UserError(f"{self.path} is damaged ({error}). Restore it from git or from a copy.")


@lru_cache(maxsize=256)
def _open(path: str, *_version: int) -> _Pack:
    return _Pack(Path(path))


def _packs(study: Path) -> list[_Pack]:
    """In the order of their names, so that all readers agree on a run that two machines have published."""
    try:
        entries = sorted((e for e in os.scandir(study) if _NAME.fullmatch(e.name)), key=lambda e: e.name)
    except OSError:
        return []
    return [_open(e.path, e.inode(), e.stat().st_mtime_ns, e.stat().st_size) for e in entries]


def _find(path: Path) -> tuple[_Pack, str] | None:
    """The pack that has a run's file. A folder on disk that has a record of its own hides the packed run."""
    parts = path.parts
    if len(parts) < 6 or parts[-6] != "runs" or os.path.exists(path.with_name("run.json")):  # noqa: PTH110
        return None
    run = "/".join(parts[-6:-1])
    pack = next((pack for pack in _packs(path.parents[5]) if run in pack.runs), None)
    return (pack, run) if pack and path.name in pack.runs[run] else None


def exists(path: Path) -> bool:
    """Whether a run's file is on disk or in a pack."""
    return path.exists() or _find(path) is not None


def read_bytes(path: Path) -> bytes:
    found = _find(path)
    return found[0].read(found[1], path.name) if found else path.read_bytes()


def load_policy(path: Path) -> Policy:
    """From a policy's file or a run's folder, on disk or in a pack."""
    if path.is_dir() or _find(path / "policy.npz"):
        path /= "policy.npz"
    if not _find(path):
        return Policy.load(path)
    with tempfile.NamedTemporaryFile(suffix=".npz") as copy:
        copy.write(read_bytes(path))
        copy.flush()
        return Policy.load(Path(copy.name))


def packed_runs(study: Path) -> list[Path]:
    return sorted({study / run for pack in _packs(study) for run in pack.runs})


def update(study: Path, added: Mapping[Path, Files], dropped: Collection[Path] = ()) -> None:
    """Write one new pack. It takes over the rest of any pack from which a run is dropped or replaced."""
    runs = {folder.relative_to(study).as_posix(): files for folder, files in added.items()}
    leaving = {*runs, *(folder.relative_to(study).as_posix() for folder in dropped)}
    packs = _packs(study)
    kept = [pack for pack in packs if leaving.isdisjoint(pack.runs)]
    if runs and len(kept) >= MOST_PACKS:  # the small ones are merged, and the large ones stay as git has them
        kept = sorted(kept, key=lambda pack: -pack.path.stat().st_size)[: MOST_PACKS // 2]
    seen = set(leaving)
    for pack in packs:
        for run, names in pack.runs.items():
            if run not in seen and pack not in kept:
                runs[run] = {name: pack.read(run, name) for name in names}
            seen.add(run)
    content = _zip(runs)
    path = study / f"runs-{hashlib.sha256(content).hexdigest()[:12]}.zip"
    if runs:
        write_whole({path: content})
    for pack in packs:
        if pack not in kept and pack.path != path:
            pack.path.unlink()


def _zip(runs: Mapping[str, Files]) -> bytes:
    """Without clock times, so that the same runs give the same pack."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.comment = json.dumps({"format": FORMAT}).encode()
        for run, files in sorted(runs.items()):
            for name, content in sorted(files.items()):
                member = zipfile.ZipInfo(f"{run}/{name}")
                member.external_attr = 0o644 << 16
                archive.writestr(member, content, zipfile.ZIP_DEFLATED, compresslevel=9)
    return buffer.getvalue()
