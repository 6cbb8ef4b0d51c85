"""The folder that a dropped show is written to."""

import os
from contextlib import suppress
from pathlib import Path

from platformdirs import user_state_path


def _memory() -> Path:
    return user_state_path("splitter") / "destination"


def remembered() -> Path | None:
    """Not if it has gone, as a USB stick may have."""
    with suppress(OSError, ValueError):
        folder = Path(os.fsdecode(_memory().read_bytes()))
        if folder.is_absolute() and folder.is_dir():
            return folder
    return None


def remember(folder: Path) -> None:
    with suppress(OSError):
        _memory().parent.mkdir(parents=True, exist_ok=True)
        _memory().write_bytes(os.fsencode(folder.absolute()))


def destination_for(source: Path) -> Path:
    return remembered() or Path(os.path.abspath(source)).parent / "Talk"
