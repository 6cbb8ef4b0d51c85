"""What recordings' headers say. The index keeps it, so that ffmpeg opens each file only once."""

import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from splitter.archive.index import Index, state_of
from splitter.audio.pool import in_parallel, usable_cores
from splitter.audio.probing import probe
from splitter.sources.likeness import sound_alike
from splitter.sources.tags import DATE_TAGS, with_readable_tags
from splitter.values.errors import UnreadableError, UnsupportedError, noting
from splitter.values.progress import Tracker
from splitter.values.settings import Settings

_LOSSLESS = ("pcm", "flac", "alac", "wavpack", "ape", "tta", "tak", "wmalossless", "dsd")


class Metadata(NamedTuple):
    """A file with a `fault` cannot be cut, though it may have sound."""

    seconds: float = 0
    is_exact: bool = False
    codec: str = ""
    tags: dict[str, str] = {}  # noqa: RUF012 - never changed
    fault: str | None = None
    has_sound: bool = True

    @property
    def is_lossless(self) -> bool:
        return self.codec.startswith(_LOSSLESS)


class Headers:
    def __init__(self, index: Index, settings: Settings, tracker: Tracker) -> None:
        self._index, self._language = index, settings.language
        self._jobs, self._tracker = settings.jobs or usable_cores(), tracker
        self._known = cache(index.all)

    def of(self, paths: Iterable[Path]) -> dict[Path, Metadata]:
        files = [(path,) for path in paths]
        found = self._recall("header", files, self._read)
        return {
            f[0]: Metadata(*found.get(f, Metadata(fault=f"{f[0]}: cannot be read."))) for f in files
        }

    def have_sound(self, paths: Sequence[Path]) -> set[Path]:
        found = self._recall("header", [(path,) for path in paths], self._read)
        return {path for (path,), header in found.items() if Metadata(*header).has_sound}

    def sound_alike(self, one: Path, other: Path) -> bool:
        return any(self._recall("alike", [(one, other)], _compare).values())

    def _recall(
        self, kind: str, subjects: Sequence[tuple[Path, ...]], find_out: Callable[..., Any]
    ) -> dict[tuple[Path, ...], Any]:
        """A subject is left out if its files cannot be read just now."""
        rows = {}
        for files in subjects:
            with suppress(OSError):
                state = " ".join([str(self._language), *(state_of(os.stat(f)) for f in files)])
                rows[files] = "\0".join(map(os.path.abspath, files)), state
        known = self._known(kind) if rows else {}

        def learn(files: tuple[Path, ...], tracker: Tracker) -> None:
            key, state = rows[files]
            with noting([]):  # the run that needs the file reports it
                known[key] = state, find_out(*files, tracker)
                self._index.put(kind, [(key, *known[key])])
            tracker.doing("reading").report(1)

        def is_known(files: tuple[Path, ...]) -> bool:
            return known.get(rows[files][0], ("",))[0] == rows[files][1]

        if tasks := [partial(learn, files) for files in rows if not is_known(files)]:
            list(in_parallel(tasks, [1] * len(tasks), self._jobs, self._tracker))
        return {files: known[rows[files][0]][1] for files in rows if is_known(files)}

    def _read(self, path: Path, tracker: Tracker) -> Metadata:
        try:
            heard = with_readable_tags(probe(path, tracker), self._language)
        except UnreadableError as error:
            return Metadata(fault=str(error), has_sound=isinstance(error, UnsupportedError))
        tags = {key: heard.tags[key] for key in ("title", *DATE_TAGS) if key in heard.tags}
        return Metadata(heard.stated_seconds, heard.stated_exactly, heard.codec.split()[0], tags)


def _compare(one: Path, other: Path, tracker: Tracker) -> bool:
    with suppress(UnreadableError):
        return sound_alike(probe(one, tracker), probe(other, tracker), tracker)
    return False
