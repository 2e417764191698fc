"""A method's settings as a job holds them, with the revisions of the code that will run."""

import json
from collections.abc import Mapping
from functools import partial
from typing import Any

from pydantic_core import to_jsonable_python

from threepoint import simulation
from threepoint.methods import METHODS
from threepoint.methods.base import RunSettings


def revisions(method: str) -> dict[str, int]:
    return {"engine_revision": simulation.REVISION, "method_revision": METHODS[method].revision}


def as_json(values: Mapping[str, Any]) -> dict[str, Any]:
    """As a record gives them back, where a tuple is a list."""
    plain = partial(to_jsonable_python, fallback=lambda value: getattr(value, "tolist", value.__str__)())
    return dict(json.loads(json.dumps(values, default=plain)))


def settings_object(method: str, settings: Mapping[str, Any]) -> RunSettings:
    model = METHODS[method].Settings
    return model(**{name: value for name, value in settings.items() if name in model.model_fields})
