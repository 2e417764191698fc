"""The files of a MuJoCo model."""

import contextlib
import os
from pathlib import Path
from xml.etree import ElementTree

from threepoint.errors import UserError


def is_xml(path: Path) -> bool:
    return path.suffix.lower() in (".xml", ".mjcf", ".urdf")


def with_dependencies(main: Path) -> list[Path]:
    """The file, and for a model every file that MuJoCo may open for it."""
    listed = listed_by_mujoco(main)
    beside_includes = {
        Path(os.path.normpath(part.parent / name)) for part in listed[1:] for name in _asset_names(part)
    }
    return [*listed, *sorted(path for path in beside_includes - set(listed) if path.is_file())]


def listed_by_mujoco(main: Path) -> list[Path]:
    """The file, and for a model what MuJoCo lists. That omits an asset which lies beside an included file."""
    if not (is_xml(main) and b"<mujoco" in main.read_bytes()):
        return [main]
    import mujoco

    try:
        found = mujoco.mju_getXMLDependencies(str(main))
    except (mujoco.FatalError, ValueError) as error:
        raise UserError(f"cannot read the model {main}: {' '.join(str(error).split())}") from None
    paths = {Path(os.path.normpath(path)) for path in found} - {main}
    return [main, *sorted(path for path in paths if path.is_file())]  # making the task names a missing one


def _asset_names(part: Path) -> list[str]:
    with contextlib.suppress(ElementTree.ParseError):  # loading the model names the fault
        elements = ElementTree.parse(part).iter() if is_xml(part) else ()
        return [name for each in elements for key, name in each.attrib.items() if key.startswith("file")]
    return []
