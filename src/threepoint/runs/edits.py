"""Whether the user's code, or a file that it read, has been edited since a run was made."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from threepoint.runs import upgrade
from threepoint.runs.job import another_run
from threepoint.user_code.sources import shown


def edited(sources: Mapping[str, str]) -> list[str]:
    """The names of those modules and files."""
    changed = (name for name, digest in sources.items() if upgrade.current_digest(name) not in (None, digest))
    return [shown(name) for name in changed]


def require_unedited(stored: Mapping[str, Any], folder: Path) -> None:
    if names := edited(stored["sources"]):
        raise another_run(folder, f"other code or data: {names[0]} has changed", "Undo the edit")
