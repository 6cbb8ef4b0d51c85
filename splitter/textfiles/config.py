"""Settings files."""

import json
import os
import re
import tomllib
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from platformdirs import user_config_path

from splitter.textfiles.encodings import doubt_about, read_text
from splitter.values.errors import SettingsError
from splitter.values.settings import PATHS, Settings, by_field, overridden
from splitter.values.text import is_address

# A line that is copied from a web page or a mail may have no-break spaces. Those in quotes stay.
_PASTED_SPACE = re.compile(r"""("(?:[^"\\\n]|\\.)*"|'[^'\n]*')|[\u00a0\u202f]""")
_LANGUAGE = re.compile(r"^[ \t]*language[ \t]*=[ \t]*.([\w-]+)", re.MULTILINE | re.IGNORECASE)


def usual_file() -> Path:
    return user_config_path(roaming=True) / "splitter.toml"


def default_file() -> Path | None:
    """`splitter.toml` in the user's config folder, or in its `splitter` subfolder."""
    places = (usual := usual_file(), usual.parent / "splitter" / usual.name)
    return next((file for file in places if os.path.exists(file)), None)


def as_toml(values: Mapping[str, object]) -> str:
    as_json = partial(json.dumps, ensure_ascii=False, default=str)
    lines = "".join(f"{key} = {as_json(value)}\n" for key, value in values.items())
    return lines.replace("\x7f", r"\u007f")


def load_settings(
    file: Path | None = None, warn: Callable[[str], object] | None = None, /, **overrides: Any
) -> Settings:
    """The settings in `file`, or else in the user's own file if there is one; then `overrides`."""
    file = file or default_file()
    values = _read(file, overrides.get("language"), warn) if file else {}
    try:
        return Settings(**overridden(values, overrides))
    except SettingsError as error:
        with suppress(SettingsError):
            Settings(**overrides)
            error = SettingsError(f"{file}: {error}")  # the flags alone make sense
        raise error from None


def _read(file: Path, language: str | None, warn: Callable[[str], object] | None) -> dict[str, Any]:
    stated = _LANGUAGE.search(read_text(file).text)
    text, is_guess = read_text(file, stated[1] if stated else language)
    try:
        values = by_field(tomllib.loads(_PASTED_SPACE.sub(lambda found: found[1] or " ", text)))
    except tomllib.TOMLDecodeError as error:
        raise SettingsError(
            f'{file}: not valid TOML: {error}. Write lines like key = "text", '
            r"and Windows paths in single quotes: 'C:\Radio'."
        ) from None
    except SettingsError as error:
        raise SettingsError(f"{file}: {error}") from None
    if warn and is_guess and not str(values).isascii():
        warn(doubt_about(f"{file} is"))
    if "programmes" in values:
        values["programmes"] = [_anchored(table, file) for table in values["programmes"]]
    return dict(_anchored(values, file))


def _anchored(table: Any, file: Path) -> Any:
    """Paths are relative to the file, as cron's working folder is anybody's guess."""

    def anchored(name: str, value: object) -> object:
        if name not in PATHS or not isinstance(value, str) or not value or is_address(value):
            return value
        path = os.path.abspath(file.parent / os.path.expanduser(value))
        return path if name != "model" or os.path.isdir(path) else value

    is_table = isinstance(table, dict)
    return (
        {key: anchored(key.lower(), value) for key, value in table.items()} if is_table else table
    )
