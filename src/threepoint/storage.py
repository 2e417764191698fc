"""Files that are either whole or absent, and archives of arrays that hold no pickles."""

import io
import math
import os
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from threepoint import typed_json
from threepoint.errors import UserError


def write_whole(files: Mapping[Path, bytes], backup: Path | None = None) -> None:
    """Replace the files in order, once all are safely on disk. What is replaced moves to `backup`."""
    drafts = {path: path.with_name(f".{path.name}.draft") for path in files}
    try:
        for path, content in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with drafts[path].open("wb") as draft:
                draft.write(content)
                draft.flush()
                os.fsync(draft.fileno())
        for path in files:
            if backup and path.exists():
                path.replace(backup)
            drafts[path].replace(path)
    except OSError as error:
        raise UserError(
            f"cannot write {path}: {error.strerror}. What was stored before is whole; "
            "make room or mend the path, then run the same command again."
        ) from error
    finally:
        for draft_path in drafts.values():
            if os.path.exists(draft_path):  # noqa: PTH110 (Path.exists raises if the folder is unreadable)
                draft_path.unlink()


def pack_arrays(arrays: Mapping[str, Any]) -> bytes:
    """The bytes of an .npz file. They carry no clock time, so equal arrays give equal bytes."""
    buffer = io.BytesIO()
    np.savez(buffer, allow_pickle=False, **arrays)
    return buffer.getvalue()


def read_arrays(
    path: Path, kind: str, max_bytes: float = math.inf, file: IO[bytes] | None = None, only: str | None = None
) -> dict[str, NDArray[Any]]:
    """Read an .npz of at most `max_bytes`, packed or unpacked, from `file` if it is open already."""
    too_large = f"{path} is larger than the limit of {max_bytes / 2**20:.0f} MB for a {kind}."
    try:
        file = file or path.open("rb")
    except OSError as error:
        raise UserError(f"cannot read the {kind} {path}: {error.strerror}.") from error
    with file:
        if file.seek(0, os.SEEK_END) > max_bytes:
            raise UserError(too_large)
        try:
            with zipfile.ZipFile(file) as archive:
                if sum(member.file_size for member in archive.infolist()) > max_bytes:
                    raise UserError(too_large)
                return {
                    name.removesuffix(".npy"): np.lib.format.read_array(
                        io.BytesIO(archive.read(name)), allow_pickle=False
                    )
                    for name in archive.namelist()
                    if only in (None, name.removesuffix(".npy"))
                }
        except UserError:
            raise
        # Damage surfaces from zipfile, zlib, the tokenizer and NumPy as a dozen unrelated types.
        except Exception as error:
            raise UserError(f"{path} is damaged, or is not a {kind} ({error}).") from error


def parse_json(raw: bytes, supported: int, path: Path, advice: str) -> dict[str, Any]:
    """A JSON object that we have stored, of a format up to `supported`."""
    try:
        content = typed_json.loads(raw)
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise UserError(f"{path} is damaged ({error}). {advice}") from None
    check_format(content.get("format") if isinstance(content, dict) else None, supported, path)
    return dict(content)


def check_format(found: object, supported: int, path: Path) -> None:
    if not isinstance(found, int) or isinstance(found, bool) or found < 1:
        raise UserError(f"{path} is damaged: it has no valid format number.")
    if found > supported:
        raise UserError(
            f"{path} has the newer format {found}; this threepoint reads up to {supported}. Upgrade it."
        )
