"""Values as people type them, as pydantic types, and pydantic's complaints in plain words."""

import math
import re
from collections.abc import Mapping
from decimal import Decimal, InvalidOperation
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from threepoint.errors import unknown

_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?")


def _decimal(value: object) -> Decimal:
    text = str(without_thousands(value))
    try:
        exact = Decimal(text)
    except InvalidOperation:
        advice = "; write decimals with a point" if re.fullmatch(r"[+-]?\d+,\d+", text) else ""
        shown = "an empty value" if value is None else repr(value)
        raise ValueError(f"{shown} is not a number{advice}") from None
    if not math.isfinite(exact):
        raise ValueError(f"{value!r} is not a finite number")
    return exact


def without_thousands(value: object) -> object:
    """For a count or a return, in which the comma of 3,120 can only mark thousands."""
    return str(value).replace(",", "") if _THOUSANDS.fullmatch(str(value).strip()) else value


def number(value: object) -> float:
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text := str(value).strip()):
        raise ValueError(f"{text!r} is ambiguous; write {text.replace(',', '.')} or {text.replace(',', '')}")
    return float(_decimal(value))


def whole(value: object) -> int:
    if isinstance(value, str) and re.fullmatch(r"[1-9]\d{0,2}(\.\d{3})+", value.strip()):
        raise ValueError(f"{value!r} is ambiguous; write a whole number without a point")
    exact = _decimal(value)
    if exact != exact.to_integral_value():
        raise ValueError(f"{value!r} is not a whole number")
    return int(exact)


def _none_from_text(value: object) -> object:
    return None if isinstance(value, str) and value.strip().lower() in ("none", "null", "~") else value


def plain_name(text: object) -> str:
    """`SMTP_IS` and `smtp is` become `smtp-is`."""
    return re.sub(r"[_\s]+", "-", str(text).strip().lower())


NoneFromText = BeforeValidator(_none_from_text)
Number = Annotated[float, Field(allow_inf_nan=False), BeforeValidator(number)]
Positive = Annotated[Number, Field(gt=0)]
Fraction = Annotated[Number, Field(ge=0, le=1)]
Seed = Annotated[int, Field(ge=0, lt=2**63), BeforeValidator(whole)]
Budget = Annotated[int, Field(ge=1, le=10**12), BeforeValidator(whole)]
Count = Annotated[int, Field(ge=1, le=10_000), BeforeValidator(whole)]
Whole = Annotated[int, Field(ge=0, le=10_000), BeforeValidator(whole)]


class Strict(BaseModel):
    """A model that refuses an unknown key, and offers the nearest one."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        if isinstance(data, dict):
            for key in data:
                if key not in cls.model_fields:
                    raise UnknownKey(key, cls)
        return data


class UnknownKey(ValueError):
    def __init__(self, key: str, model: type[BaseModel]) -> None:
        advice = " K is called 'repeats'." if key in ("k", "K") else ""
        super().__init__(unknown("key", key, model.model_fields) + advice)
        self.key = key


def explain(error: Mapping[str, Any]) -> tuple[tuple[str | int, ...], str]:
    """The path to the offending value in one of pydantic's errors, and what is wrong with it."""
    path, cause = tuple(error["loc"]), error.get("ctx", {}).get("error")
    if isinstance(cause, UnknownKey):
        return (*path, cause.key), str(cause)
    name = next((part for part in reversed(path) if isinstance(part, str) and part != "[key]"), None)
    if cause is not None:
        complaint = str(cause)
    elif error["type"] == "missing":
        complaint = "it is missing"
    elif error["type"] in ("model_type", "dict_type"):
        complaint = f"write 'key: value' lines here, not {error['input']!r:.60}"
    else:
        complaint = f"{error['msg'].replace('Input', 'it', 1)}, not {error['input']!r:.60}"
    return path, (f"{name}: " if name else "") + complaint.rstrip(".") + "."
