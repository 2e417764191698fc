"""Loads and checks a user's method, named `my_module:MyMethod`."""

import inspect
import re
from functools import cache
from typing import NamedTuple

from threepoint.errors import UserError, unknown
from threepoint.methods.base import Method
from threepoint.user_code import import_module


class OwnMethod(NamedTuple):
    name: str  # as it should be spelt
    kind: type[Method]


def is_users(name: object) -> bool:
    return ":" in str(name)


@cache
def load(name: str) -> OwnMethod:
    parts = re.fullmatch(r"\s*(\w+(?:\.\w+)*)\s*:\s*(\w+)\s*", name)
    if parts is None:
        raise UserError(f"{name!r} is not a method's name. Write your own like my_module:MyMethod.")
    module = import_module(parts[1], "method")
    kind = getattr(module, parts[2], None)
    if kind is None:
        offered = [key for key, value in vars(module).items() if _is_method(value)]
        offered = [key for key in offered if not inspect.isabstract(getattr(module, key))]
        raise UserError(unknown("method", name, [f"{parts[1]}:{key}" for key in offered]))
    if not _is_method(kind):
        raise UserError(
            f"{name} is not a method. It must be a subclass of AskTellSearch, LinearSearch or Method, "
            "from threepoint.methods."
        )
    if inspect.isabstract(kind):
        raise UserError(f"the method {name} must also define {', '.join(sorted(kind.__abstractmethods__))}.")
    if not (isinstance(kind.Settings, type) and issubclass(kind.Settings, kind.least_settings)):
        raise UserError(f"the Settings of {name} must be a subclass of {kind.least_settings.__name__}.")
    return OwnMethod(f"{parts[1]}:{parts[2]}", kind)


def _is_method(value: object) -> bool:
    return isinstance(value, type) and issubclass(value, Method)
