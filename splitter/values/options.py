"""How a setting is declared and checked. `settings.py` declares them."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, fields
from difflib import get_close_matches
from functools import cache
from types import NoneType
from typing import get_args, get_origin, get_type_hints

from splitter.values.errors import SettingsError

_KIND_NAMES = {bool: "true or false", int: "a whole number", float: "a number", str: "text",
               tuple: "a list"}  # fmt: skip


@dataclass(frozen=True)
class Option:
    """How a setting appears to users. `key` is its flag, and its name in files."""

    key: str
    help: str
    limits: tuple[float, float] = (-math.inf, math.inf)
    choices: tuple[object, ...] = ()
    form: tuple[str, str] | None = None  # a pattern for text, and its description


@dataclass(frozen=True, kw_only=True)
class Group:
    """Settings whose fields are each annotated with an `Option`, and are checked against it."""

    def __post_init__(self) -> None:
        group: type = type(self)
        options = options_of(group)
        for field in fields(self):
            value, (option, kind) = getattr(self, field.name), options[field.name]
            if value is not None or field.default is not None:
                check(value, option, kind)
                object.__setattr__(self, field.name, kind(value))  # so that 5 is stored as 5.0 is


@cache
def options_of(group: type) -> dict[str, tuple[Option, type]]:
    """Each field's option and type, by the field's name."""

    def described(hint: object) -> tuple[Option, type]:
        kind, option = get_args(hint)
        if get_origin(kind) is Sequence:
            return option, tuple
        return option, next((part for part in get_args(kind) if part is not NoneType), kind)

    hints = get_type_hints(group, include_extras=True)
    return {name: described(hint) for name, hint in hints.items()}


def listed(values: tuple[object, ...]) -> str:
    return ", ".join(map(str, values))


def check(value: object, option: Option, kind: type) -> None:
    accepted: dict[type, tuple[type, ...]] = {float: (int, float), tuple: (list, tuple)}
    fits = isinstance(value, accepted.get(kind, kind))
    if not fits or isinstance(value, bool) != (kind is bool):
        raise SettingsError(f"{option.key} must be {_KIND_NAMES[kind]}, not {value!r}.")
    if option.choices and value not in option.choices:
        raise SettingsError(f"{option.key} must be one of {listed(option.choices)}, not {value}.")
    if option.form and not re.fullmatch(option.form[0], str(value)):
        raise SettingsError(f"{option.key} must be {option.form[1]}, not {value!r}.")
    if isinstance(value, float) and not math.isfinite(value):
        raise SettingsError(f"{option.key} must be a number, not {value}.")
    low, high = option.limits
    if isinstance(value, int | float) and not low <= value <= high:
        raise SettingsError(f"{option.key} must be from {low:g} to {high:g}, not {value}.")


def suggestion(word: str, known: list[str]) -> str:
    nearest = get_close_matches(word, known, n=1, cutoff=0.4)
    return f" Did you mean {nearest[0]}?" if nearest else ""
