"""Find the recordings in files and folders."""

import os
import re
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

from splitter.audio import frames
from splitter.sources.show import Show

AUDIO_SUFFIXES = frozenset(
    ".3gp .aac .ac3 .adts .aif .aifc .aiff .amr .ape .asf .au .avi .bwf .caf .flac .flv .m2a .m4a "
    ".m4b .m4v .mka .mkv .mov .mp2 .mp3 .mp4 .mpa .mpeg .mpg .mpga .mts .mxf .oga .ogg .ogv .opus "
    ".ra .rf64 .spx .w64 .wav .wave .webm .wma .wmv .wv".split()
)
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
_OGG_PAGES = re.compile(rb"OggS\0[\0\1].{8}(....).+?OggS\0[\0\1].{8}\1", re.DOTALL)  # of one stream


Ours = Callable[[Sequence[Path]], Container[str]]
"""Gives the names of those of a folder's files that are splitter's own output."""


def discover(
    sources: Sequence[Path], out: Path, ours: Ours, exclude: Sequence[str] = ()
) -> list[Show]:
    """Each recording once, in order of name."""
    walker, shows = _Walker(out, out.resolve(), ours, exclude), dict[str, Show]()
    for source in sources:
        if not _is_excluded(Path(source.name), source, exclude):
            for show in walker.walk(source) if os.path.isdir(source) else [Show(source, out)]:
                shows.setdefault(os.path.abspath(show.source), show)
    return list(shows.values())


@dataclass(frozen=True)
class _Walker:
    out: Path
    real_out: Path
    ours: Ours
    exclude: Sequence[str]

    def walk(
        self, folder: Path, below: Path = Path(), above: tuple[Path, ...] = ()
    ) -> Iterator[Show]:
        real, mirror = folder.resolve(), self.out / below
        if real in above or (above and real == self.real_out):
            return
        try:
            names = sorted(os.listdir(folder), key=os.path.normcase)
        except OSError as error:
            yield Show(folder, mirror, problem=f"{folder}: cannot be read: {error.strerror}.")
            return
        output = self.ours(entries := [folder / name for name in names if name[0] != "."])
        for path in entries:
            if self.exclude and _is_excluded(below / path.name, path, self.exclude):
                continue
            if os.path.isdir(path):
                if not _SYSTEM_FOLDERS.fullmatch(path.name):
                    yield from self.walk(path, below / path.name, (*above, real))
            elif path.name not in output and _is_audio(path):
                yield Show(path, mirror, found_in_folder=True)


def _is_excluded(below: Path, path: Path, patterns: Sequence[str]) -> bool:
    """By its name, its path below the source folder, or its whole path; in any letter case."""
    spellings = [Path(p).as_posix().casefold() for p in (below.name, below, os.path.abspath(path))]
    return any(
        spelling == plain or fnmatchcase(spelling, plain)
        for plain in (Path(pattern).as_posix().casefold() for pattern in patterns)
        for spelling in spellings
    )


def _is_audio(path: Path) -> bool:
    """By its extension; or, where that says nothing, by its first bytes."""
    suffix = path.suffix.lower()
    if suffix in AUDIO_SUFFIXES:
        return True
    if suffix in _UNFINISHED_SUFFIXES or not os.path.isfile(path):
        return False
    try:
        with path.open("rb") as file:
            head = file.read(frames.HEAD_BYTES)
        return bool(_AUDIO_START.match(head) or _OGG_PAGES.search(head) or frames.stream_in(head))
    except OSError:
        return False
