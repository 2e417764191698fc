"""Streams frames through ffmpeg into an MP4 or GIF file that is either whole or absent."""

import contextlib
import itertools
import os
import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import imageio_ffmpeg
import numpy as np
from numpy.typing import NDArray

from threepoint.errors import UserError

Frame = NDArray[np.uint8]

# The frames a second to aim for, by suffix. A GIF pays in full for every one.
FRAME_RATES = {".mp4": 30, ".gif": 12}

_MP4 = ["-c:v", "libx264", "-pix_fmt", "yuv420p", "-movflags", "+faststart"]
_LOSSLESS = ["-c:v", "libx264rgb", "-qp", "0", "-preset", "ultrafast"]
_GIF_COLOURS = 48


@contextlib.contextmanager
def drafting(out: Path) -> Iterator[Path]:
    """A file in a folder of its own, which becomes `out` if the block succeeds."""
    if out.suffix.lower() not in FRAME_RATES:
        raise UserError(f"cannot write {out}: the name must end in {' or '.join(FRAME_RATES)}.")
    with _writing(out):
        if out.exists() and not out.is_file():
            raise UserError(f"cannot write {out}: it is a folder or a device. Name a file.")
        out.parent.mkdir(parents=True, exist_ok=True)
        folder = tempfile.TemporaryDirectory(prefix=".draft-", dir=out.parent.absolute())
    with folder:
        yield (draft := Path(folder.name, f"film{out.suffix.lower()}"))
        with _writing(out):
            with draft.open("rb") as file:
                os.fsync(file.fileno())
            draft.replace(out)


def encode(frames: Iterator[Frame], rate: float, height: int, draft: Path) -> None:
    first = next(frames)
    rows, columns, _ = first.shape
    source = ["-f", "rawvideo", "-pix_fmt", "rgb24", "-s", f"{columns}x{rows}", "-r", str(rate), "-i", "-"]
    frames, folder = itertools.chain([first], frames), draft.parent
    if draft.suffix == ".mp4":  # its sides must be even
        _ffmpeg(folder, [*source, "-vf", f"scale=-2:{height - height % 2}", *_MP4, draft.name], frames)
        return
    # The palette depends on every frame, so they wait on disk. Dither would defeat the compression.
    _ffmpeg(folder, [*source, "-vf", f"scale=-1:{height}", *_LOSSLESS, "frames.nut"], frames)
    _ffmpeg(folder, ["-i", "frames.nut", "-vf", f"palettegen=max_colors={_GIF_COLOURS}", "palette.png"])
    _ffmpeg(folder, ["-i", "frames.nut", "-i", "palette.png", "-lavfi", "paletteuse=dither=none", draft.name])


def _ffmpeg(folder: Path, arguments: list[str], frames: Iterable[Frame] = ()) -> None:
    """Runs inside `folder`, because ffmpeg gives a meaning to ':' and '%' in a path."""
    command = [imageio_ffmpeg.get_ffmpeg_exe(), "-loglevel", "error", "-xerror", *arguments]
    with subprocess.Popen(command, cwd=folder, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdin is not None
        try:
            with contextlib.suppress(BrokenPipeError):  # ffmpeg has stopped, and says why below
                for frame in frames:
                    process.stdin.write(frame.tobytes())
        except BaseException:
            process.kill()
            raise
        finally:
            complaint = process.communicate()[1].decode(errors="replace").strip()
    if process.returncode:
        reason = complaint.splitlines()[-1] if complaint else f"exit status {process.returncode}"
        raise UserError(f"ffmpeg could not write the film in {folder.parent} ({reason}). Is the disk full?")


@contextlib.contextmanager
def _writing(out: Path) -> Iterator[None]:
    try:
        yield
    except FileExistsError as error:
        raise UserError(f"cannot write {out}: {error.filename} is not a folder.") from error
    except OSError as error:
        raise UserError(f"cannot write {out}: {error.strerror}.") from error
