"""Settings files."""

import os
import tomllib
from pathlib import Path
from typing import Any

from platformdirs import user_config_path

from splitter.textfiles.encodings import read_text
from splitter.values.errors import SettingsError
from splitter.values.settings import DEFAULTS, Settings, by_field

_THRESHOLDS = ("threshold", "paper_threshold")


def default_file() -> Path | None:
    """`splitter.toml` in the user's config folder, or in its `splitter` subfolder."""
    folder = user_config_path(roaming=True)
    places = (folder / "splitter.toml", folder / "splitter" / "splitter.toml")
    return next((file for file in places if os.path.exists(file)), None)


def load_settings(file: Path | None = None, **overrides: Any) -> Settings:
    """The settings in `file`, or else in the user's own file if there is one; then `overrides`."""
    file = file or default_file()
    values = _read(file) if file else {}
    detector = values.get("detector", DEFAULTS["detector"])
    # A threshold means nothing to another detector, and the two ways to give it exclude each other.
    if overrides.get("detector", detector) != detector or {*overrides} & {*_THRESHOLDS}:
        values = {name: value for name, value in values.items() if name not in _THRESHOLDS}
    return Settings(**values | overrides)


def _read(file: Path) -> dict[str, Any]:
    text = read_text(file)
    try:
        values = by_field(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise SettingsError(
            f'{file}: not valid TOML: {error}. Write lines like key = "text", '
            r"and Windows paths in single quotes: 'C:\Radio'."
        ) from None
    except SettingsError as error:
        raise SettingsError(f"{file}: {error}") from None
    # Paths are relative to the file, as cron's working folder is anybody's guess.
    for name in {"cover", "classifier", "model"} & {*values}:
        path = os.path.abspath(file.parent / os.path.expanduser(values[name]))
        if name != "model" or os.path.isdir(path):
            values[name] = path
    return values
