"""How many public MuJoCo models the lanes take, and what keeps the others out.

    pip install --no-deps --target /tmp/models dm_control brax gymnasium-robotics
    python benchmarks/public_models.py [FOLDER ...]

Gymnasium's assets are always counted. Of each folder, every XML file at any depth that MuJoCo loads and
that has a joint counts as one model. The folders behind the documented count, within /tmp/models, are
dm_control/suite, brax/envs/assets and gymnasium_robotics/envs/assets.
"""

import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import gymnasium
from mujoco import MjModel

from threepoint.physics.support import unsupported

GYMNASIUM = Path(gymnasium.__file__).parent / "envs/mujoco/assets"


def models(folder: Path) -> Iterator[tuple[Path, MjModel]]:
    for path in sorted(folder.rglob("*.xml")):
        try:
            model = MjModel.from_xml_path(str(path))
        except ValueError:  # a fragment, which another file includes
            continue
        if model.njnt:
            yield path, model


if __name__ == "__main__":
    obstacles: Counter[str] = Counter()
    for folder in [GYMNASIUM, *map(Path, sys.argv[1:])]:
        found = {path: unsupported(model) for path, model in models(folder)}
        print(f"{folder}: {sum(not parts for parts in found.values())} of {len(found)}")
        for path, parts in found.items():
            print(f"    {path.relative_to(folder)}: {', '.join(parts) or 'supported'}")
            obstacles.update(parts)
    for part, count in obstacles.most_common():
        print(f"{count:4} {part}")
