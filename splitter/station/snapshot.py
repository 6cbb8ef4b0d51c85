"""Tell from a snapshot of the files' states that a run has nothing to do, as most have.

A full look at a year's archive takes the state of every file, and that takes too long to do four
times an hour. Of a large archive, a snapshot misses a file that is changed in place. Of its copy on
a server, it sees only the marker, which a backup that is older than any decision would set back.
"""

import hashlib
import os
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from splitter.archive.archive import Archive
from splitter.archive.index import stamp_of, state_of
from splitter.archive.names import list_folder
from splitter.archive.tree import SITE_DATA
from splitter.sources.discovery import walk
from splitter.sources.settling import unsettled_among
from splitter.uploading.copies import Copy, whole_address
from splitter.values.progress import Tracker
from splitter.values.settings import Settings, folders_to_match, for_programme, stream_of
from splitter.values.text import is_address

_FULL_LOOK_SECONDS = 3600  # some work falls due by the clock alone
_MOST_FILES = 20_000  # in a larger archive, it goes by the names


class Snapshot:
    """Made before a run's work, which changes the archive but not what it is made from."""

    def __init__(self, archive: Archive, settings: Settings, tracker: Tracker) -> None:
        self._archive, self._settings = archive, settings
        self._inputs = stamp_of(
            (settings, *_named_files(settings), *_recordings(settings, tracker))
        )

    def warnings_if_idle(self) -> list[str] | None:
        """Those of the last full run, if nothing has changed since."""
        ended, warnings = self._archive.index.get("idle", "", self._state()) or (0, [])
        return warnings if 0 <= time.time() - ended < _FULL_LOOK_SECONDS else None

    def vouches_for_copy(self) -> bool:
        """Ask only if it is idle. A small archive's server is simply listed."""
        if not is_address(upload := self._settings.upload or ""):
            return True
        return self._is_large() and Copy(self._archive, whole_address(upload), True).is_marked()

    def note(self, warnings: list[str], decided: int) -> None:
        """After a run with no fault. `decided` is the record's `changes` before it published."""
        archive, published = self._archive, self._archive.tree.manifests
        archive.summaries(afresh=True)
        if (published, decided) == (archive.tree.manifests, archive.decisions().changes):
            archive.index.put("idle", [("", self._state(), (time.time(), warnings))])

    def _is_large(self) -> bool:
        return sum(map(len, self._archive.tree.names.values())) > _MOST_FILES

    def _state(self) -> str:
        archive, tree, upload = self._archive, self._archive.tree, self._settings.upload
        hasher, folders = hashlib.sha256(self._inputs.encode()), [*archive.below_folder(tree.names)]
        for names in tree.names.values():
            hasher.update(os.fsencode("/".join([name for name in names if name[0] != "."])))
        tops = [archive.folder, *[Path(upload or "")] * bool(upload and not is_address(upload))]
        places = [top / folder for top in tops for folder in (*folders, SITE_DATA)]
        paths = [*tree.hidden, *(place for place in places if place != archive.folder)]
        if not self._is_large():
            paths += (place / name for place in places for name in list_folder(place))
        paths = [path for path in paths if not path.name.startswith(".splitter-run")]  # our own
        hasher.update(ascii((tree.manifests, *_states(paths))).encode())
        return hasher.hexdigest()


def _states(paths: Iterable[Path | str]) -> Iterator[str]:
    for path in paths:
        with suppress(OSError):
            yield f"{path} {state_of(os.stat(path))}"


def _named_files(settings: Settings) -> Iterator[str]:
    """Also splitter itself, as an upgrade may have work to do."""
    for each in (settings, *(for_programme(settings, p) for p in settings.programmes)):
        named = (__file__, each.cover, each.schedule, *folders_to_match(each).values())
        yield from _states(filter(None, named))


def _recordings(settings: Settings, tracker: Tracker) -> Iterator[str]:
    """One that is still being written counts as unchanged, until it is whole."""
    top, found = settings.recordings or "", dict[str, os.stat_result]()
    for folder, names in () if stream_of(settings) else walk(top, settings.archive or ""):
        for path in [folder + name for name in names] if isinstance(names, list) else [top]:
            with suppress(OSError):
                found[path] = os.stat(path)
    by_age = sorted((status.st_mtime, path) for path, status in found.items())
    growing = unsettled_among([(path, at) for at, path in by_age], settings.settle_seconds, tracker)
    yield from (path if path in growing else f"{path} {state_of(s)}" for path, s in found.items())
