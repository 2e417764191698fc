"""A published study's runs, packed into a few .tar.xz files beside its study.json.

A packed run keeps the path that its folder had, and `tar xf` brings that folder back. A pack is named after
its content and never changes, so git stores each run once, and two machines' packs never collide.
A pack that replaces runs has a higher revision in its name, and hides the old ones.
"""

import hashlib
import io
import json
import lzma
import os
import re
import tarfile
from collections.abc import Collection, Mapping
from functools import lru_cache
from pathlib import Path

from threepoint.errors import UserError
from threepoint.storage import check_format, write_whole

FORMAT = 1
PATTERN = "runs-*.tar.xz"
_NAME = re.compile(r"runs-(?:r([0-9]+)-)?[0-9a-f]+\.tar\.xz")
_MOST_BYTES = 2**28  # unpacked, since a pack is read whole
_DAMAGE = (OSError, EOFError, KeyError, TypeError, ValueError, tarfile.TarError, lzma.LZMAError)

Files = Mapping[str, bytes]  # of one run, by name


class _Pack:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.revision = int(_NAME.sub(r"0\1", path.name))
        self.runs: dict[str, dict[str, bytes]] = {}
        try:
            with lzma.open(path) as packed:
                content = packed.read(_MOST_BYTES + 1)
            if len(content) > _MOST_BYTES:
                raise ValueError(f"it holds more than {_MOST_BYTES // 2**20} MB")
            with tarfile.open(fileobj=io.BytesIO(content), mode="r:") as archive:
                check_format(json.loads(archive.pax_headers["comment"])["format"], FORMAT, path)
                for member in filter(tarfile.TarInfo.isfile, archive):
                    run, _, name = member.name.rpartition("/")
                    start = member.offset_data
                    self.runs.setdefault(run, {})[name] = content[start : start + member.size]
        except _DAMAGE as error:
            raise UserError(f"{path} is damaged ({error}). Restore it from git or from a copy.") from None


@lru_cache(maxsize=256)
def _open(path: str, *_version: int) -> _Pack:
    return _Pack(Path(path))


def _packs(study: Path) -> list[_Pack]:
    """The latest revision first, and then by name, so that all readers agree on a run that two packs have."""
    try:
        entries = [entry for entry in os.scandir(study) if _NAME.fullmatch(entry.name)]
    except OSError:
        return []
    packs = (_open(e.path, e.inode(), e.stat().st_mtime_ns, e.stat().st_size) for e in entries)
    return sorted(packs, key=lambda pack: (-pack.revision, pack.path.name))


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
    return found[0].runs[found[1]][path.name] if found else path.read_bytes()


def packed_runs(study: Path) -> list[Path]:
    return sorted({study / run for pack in _packs(study) for run in pack.runs})


def update(study: Path, added: Mapping[Path, Files], dropped: Collection[Path] = ()) -> None:
    """Write one new pack. It takes over the rest of any pack that has a dropped run with no successor."""
    runs = {folder.relative_to(study).as_posix(): files for folder, files in added.items()}
    leaving = {folder.relative_to(study).as_posix() for folder in dropped} - runs.keys()
    packs, kept, seen = _packs(study), [], {*runs, *leaving}
    for pack in packs:
        visible = {run: files for run, files in pack.runs.items() if run not in seen}
        seen |= visible.keys()
        if not leaving.isdisjoint(pack.runs):
            runs |= visible
        elif visible:
            kept.append(pack)
    revision = max((pack.revision + 1 for pack in kept if runs.keys() & pack.runs), default=0)
    content, prefix = _tar(runs), f"runs-r{revision:02}" if revision else "runs"
    path = study / f"{prefix}-{hashlib.sha256(content).hexdigest()[:12]}.tar.xz"
    if runs:
        write_whole({path: lzma.compress(content)})
    for pack in packs:
        if pack not in kept and pack.path != path:
            pack.path.unlink()


def _tar(runs: Mapping[str, Files]) -> bytes:
    """Files of one kind go together, where they compress best. No clock time changes the pack's name."""
    buffer, header = io.BytesIO(), {"comment": json.dumps({"format": FORMAT})}
    with tarfile.open(fileobj=buffer, mode="w", pax_headers=header) as archive:
        for name, run in sorted((name, run) for run, files in runs.items() for name in files):
            member = tarfile.TarInfo(f"{run}/{name}")
            member.size = len(runs[run][name])
            archive.addfile(member, io.BytesIO(runs[run][name]))
    return buffer.getvalue()
