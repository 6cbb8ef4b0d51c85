"""A list of renames that is carried out whole, even after a crash, or else taken back."""

import json
import os
import sys
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path

from splitter.archive.disk import flush, flush_folder, make_folder, make_private_folder, patiently
from splitter.sources.file_hash import digest
from splitter.values.errors import OutputError


def is_unchanged(path: Path, sha256: str | None) -> bool:
    """Whether `path` is still the file that we wrote, or an empty shell of it."""
    if sha256 is None or path.is_symlink() or not path.is_file():
        return False
    return not path.stat().st_size or digest(path) == sha256


class Journal:
    """It lies in the hidden folder `place`, and moves files from there to the folder above."""

    def __init__(self, place: Path) -> None:
        self._place, self._folder, self._file = place, place.parent, place / "journal"

    def exists(self) -> bool:
        return self._file.exists()

    def write(self, staged: Mapping[str, Path], owned: Mapping[str, str]) -> None:
        """`owned` has the hashes of the files that may be replaced, or else are to be removed."""
        moves = {name: path.name for name, path in staged.items()}
        draft = self._place / "journal.part"
        draft.write_text(json.dumps({"moves": moves, "owned": owned}))
        for path in (*staged.values(), draft):
            flush(path)
        patiently(partial(draft.replace, self._file))
        flush_folder(self._place)

    def finish(self) -> None:
        """Every step can safely be done twice."""
        if not self.exists():
            return
        plan = json.loads(self._file.read_text())
        moves = {self._folder / name: self._place / part for name, part in plan["moves"].items()}
        stale = {
            self._folder / name: self._place / f"{number}.stale.part"
            for number, name in enumerate(plan["owned"])
            if name not in plan["moves"]
        }
        owned = {self._folder / name: sha256 for name, sha256 in plan["owned"].items()}
        waiting = {final: staged for final, staged in moves.items() if staged.exists()}
        for final in filter(os.path.lexists, waiting):
            if not is_unchanged(final, owned.get(final)):
                self._take_back(moves, stale)
                raise OutputError(f"{final}: in the way, and not splitter's file. Move it.")
        try:
            for index, (final, staged) in enumerate(waiting.items(), 1):
                if index == len(waiting):
                    flush_folder(self._folder)  # the manifest must not reach the disk first
                _replace(final, staged)
            for final, aside in stale.items():
                if is_unchanged(final, owned[final]):
                    _set_aside(final, aside, stays=False)
        except OSError as error:
            self._take_back(moves, stale)
            raise _blocked(final, error) from error
        self._close()

    def _take_back(self, moves: Mapping[Path, Path], stale: Mapping[Path, Path]) -> None:
        """Each new file is staged again first, so that a crash leaves a journal to finish."""
        for final, aside in stale.items():
            if aside.exists():
                patiently(partial(aside.replace, final))
        for final, staged in reversed([*moves.items()]):
            earlier = _earlier(staged)
            if final.exists() and not staged.exists():
                _set_aside(final, staged, stays=earlier.exists())
            if earlier.exists() and not (final.exists() and final.samefile(earlier)):
                patiently(partial(earlier.replace, final))
        self._close()

    def _close(self) -> None:
        flush_folder(self._folder)
        self._file.unlink()


def _replace(final: Path, staged: Path) -> None:
    if final.exists() and not _earlier(staged).exists():
        _set_aside(final, _earlier(staged), stays=True)
    try:
        patiently(partial(staged.replace, final))
    except FileNotFoundError:  # a subfolder comes and goes with its files
        (make_private_folder if final.parent.name.startswith(".") else make_folder)(final.parent)
        patiently(partial(staged.replace, final))


def _earlier(staged: Path) -> Path:
    """Where the file that it replaces is kept, until the journal is finished."""
    return staged.with_suffix(".earlier.part")


def _set_aside(path: Path, place: Path, *, stays: bool) -> None:
    """If it `stays` until another replaces it, a visitor never finds it missing."""
    # FAT and many shares have no links. Windows has, but cannot remove one to a file that is open.
    if stays and sys.platform != "win32":
        with suppress(OSError):
            place.hardlink_to(path)
            return
    patiently(partial(path.replace, place))


def _blocked(path: Path, error: OSError) -> OutputError:
    hint = " Is it open in a player?" if isinstance(error, PermissionError) else ""
    cause = (error.strerror or str(error)).lower()
    return OutputError(f"{path}: cannot be replaced: {cause}.{hint} The earlier files stay.")
