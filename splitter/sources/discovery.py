"""Find the recordings in files and folders."""

import os
import re
from collections.abc import Callable, Container, Iterator, Sequence
from fnmatch import fnmatchcase
from pathlib import Path

from splitter.audio import frames
from splitter.audio.recording import AUDIO_SUFFIXES
from splitter.sources.show import Show

_UNFINISHED_SUFFIXES = frozenset(".part .partial .filepart .crdownload .tmp .temp".split())
# The bins, snapshots and thumbnails of Windows, macOS and the makers of network drives.
_SYSTEM_FOLDERS = re.compile(
    r"[#@$~_]+(recycle[dr]?(\.?bin)?|trash|(recently-)?snap(shot|shtable)s?|eadir|tmp|thumb)"
    r"|~latest|@(gmt-[\d.-]+|syno\w+|share(bin|snap)|transcode)|recycler|recycle bin"
    r"|trashbox|dfsrprivate"
    r"|system volume information|lost\+found|__macosx|network trash folder|temporary items",
    re.IGNORECASE,
)
_AUDIO_START = re.compile(
    rb"ID3[\2-\4]|fLaC|OggS|(RIFF|RF64|BW64)....WAVE|FORM....AIF|\x30\x26\xb2\x75|\x1a\x45\xdf\xa3"
    rb"|....ftyp(M4[AB]|mp4|isom|qt)",
    re.DOTALL,
)
# Pictures, documents, archives and text in UTF-16, which are not worth starting ffmpeg for.
_NO_AUDIO_START = re.compile(
    rb"\xff\xd8\xff|\x89PNG|GIF8|%PDF|PK\x03\x04|\xd0\xcf\x11\xe0|\xff\xfe.\0"
)
_OGG_PAGES = re.compile(rb"OggS\0[\0\1].{8}(....).+?OggS\0[\0\1].{8}\1", re.DOTALL)  # of one stream


Ours = Callable[[Sequence[Path]], Container[str]]
"""Gives the names of those of a folder's files that are splitter's own output."""


def discover(
    sources: Sequence[Path],
    out: Path,
    ours: Ours,
    exclude: Sequence[str] = (),
    have_sound: Callable[[Sequence[Path]], Container[Path]] = lambda _: (),
) -> list[Show]:
    """Each recording once, in order of name.

    `have_sound` decides on the files that neither their names nor their first bytes tell apart.
    """
    shows = dict[str, Show]()
    for source in sources:
        if not _is_excluded(Path(source.name), source, exclude):
            is_folder = os.path.isdir(source)
            found = _shows_in(source, out, ours, exclude) if is_folder else [Show(source, out)]
            kinds = {show.source: is_audio(show.source) for show in found if show.found_in_folder}
            audible = have_sound([path for path, kind in kinds.items() if kind is None])
            for show in (s for s in found if kinds.get(s.source, True) or s.source in audible):
                shows.setdefault(os.path.abspath(show.source), show)
    return list(shows.values())


def _shows_in(top: Path, out: Path, ours: Ours, exclude: Sequence[str]) -> list[Show]:
    def is_wanted(path: str | Path) -> bool:
        return not (exclude and _is_excluded(Path(path).relative_to(top), Path(path), exclude))

    shows = []
    for text, names in walk(str(top), str(out), is_wanted):
        folder = Path(text)
        mirror = out / folder.relative_to(top)
        if isinstance(names, OSError):
            problem = f"{folder}: cannot be read: {names.strerror}."
            shows.append(Show(folder, mirror, problem=problem))
            continue
        output = ours(files := [folder / name for name in names])
        wanted = (path for path in files if path.name not in output and is_wanted(path))
        shows += (Show(path, mirror, found_in_folder=True) for path in wanted)
    return sorted(shows, key=lambda show: [*map(os.path.normcase, show.source.parts)])


def walk(
    top: str, out: str, is_wanted: Callable[[str], bool] = bool
) -> Iterator[tuple[str, list[str] | OSError]]:
    """Each folder, ending in a slash, with the names of its files or why it cannot be read.

    What is hidden is left out, and so is the folder `out`. A link never leads in a circle.
    """
    real_out, folders = os.path.realpath(out), [(top, os.path.realpath(top), frozenset[str]())]
    while folders:
        folder, real, above = folders.pop()
        try:
            entries = [entry for entry in os.scandir(folder) if entry.name[0] != "."]
        except OSError as error:
            yield folder, error
            continue
        below = {entry.name: entry for entry in entries if _is_folder(entry)}
        yield os.path.join(folder, ""), sorted(e.name for e in entries if e.name not in below)
        above |= {real}
        for name, entry in sorted(below.items()):
            whole = os.path.realpath(entry) if _is_link(entry) else os.path.join(real, name)
            is_new = whole != real_out and whole not in above
            if is_new and not _SYSTEM_FOLDERS.fullmatch(name) and is_wanted(entry.path):
                folders.append((entry.path, whole, above))


def _is_link(entry: os.DirEntry[str]) -> bool:
    return entry.is_symlink() or os.name == "nt"  # where any folder may be a junction


def _is_folder(entry: os.DirEntry[str]) -> bool:
    return os.path.isdir(entry) if entry.is_symlink() else entry.is_dir()


def _is_excluded(below: Path, path: Path, patterns: Sequence[str]) -> bool:
    """By its name, its path below the source folder, or its whole path; in any letter case."""
    spellings = [Path(p).as_posix().casefold() for p in (below.name, below, os.path.abspath(path))]
    return any(
        spelling == plain or fnmatchcase(spelling, plain)
        for plain in (Path(pattern).as_posix().casefold() for pattern in patterns)
        for spelling in spellings
    )


def is_audio(path: Path) -> bool | None:
    """By its extension; or, where that says nothing, by its first bytes. None if neither tells."""
    suffix = path.suffix.lower()
    if suffix in AUDIO_SUFFIXES:
        return True
    if suffix in _UNFINISHED_SUFFIXES or not os.path.isfile(path):
        return False
    try:
        with path.open("rb") as file:
            head = file.read(frames.HEAD_BYTES)
    except OSError:
        return False
    if _AUDIO_START.match(head) or _OGG_PAGES.search(head) or frames.stream_in(head):
        return True
    is_text = b"\0" not in head and b"\xff" not in head and not head.startswith(b"#!AMR")
    return False if is_text or _NO_AUDIO_START.match(head) else None
