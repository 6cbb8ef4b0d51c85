"""Which files go by a show's name."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from splitter.values.text import address_safe

_ENDING = re.compile(r"(.+?)(\.json|-(\d{2,4}|episode(?:-\d+)?)(-v\d+)*\.(?:mp3|vtt))", re.I | re.S)


def list_folder(folder: Path) -> list[str]:
    with suppress(OSError):
        return os.listdir(folder)
    return []


def stems_in(folder: Path, near: str) -> set[str]:
    """What the shows in a folder go by, in plain lower case: at least all that begin as `near`."""
    start = address_safe(near).lower(), near.lower()
    names = (n for n in map(str.lower, list_folder(folder)) if n.startswith(start) or n[-1] == "n")
    return {address_safe(found[1]).lower() for found in map(_ENDING.fullmatch, names) if found}


def files_of(manifest: Path, names: Sequence[str] | None = None) -> dict[str, int | None]:
    """The audio and transcripts that go by its name, with their numbers. An episode has none.

    That is also those that it lists no more, because a person has edited them.
    """
    found, names = {}, list_folder(manifest.parent) if names is None else names
    for stem in {manifest.stem, address_safe(manifest.stem)}:
        for name in names:
            end = name.startswith(stem) and _ENDING.fullmatch(f"_{name[len(stem) :]}")
            if end and end[1] == "_" and end[3]:
                found[name] = int(end[3]) if end[3].isdigit() else None
    return found
