"""Find the recordings in files and folders."""

import os
import re
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

AUDIO_SUFFIXES = frozenset(
    ".3gp .aac .ac3 .adts .aif .aifc .aiff .amr .ape .asf .au .avi .bwf .caf .flac .flv .m2a .m4a "
    ".m4b .m4v .mka .mkv .mov .mp2 .mp3 .mp4 .mpa .mpeg .mpg .mpga .mts .mxf .oga .ogg .ogv .opus "
    ".ra .rf64 .spx .w64 .wav .wave .webm .wma .wmv .wv".split()
)
_UNFINISHED_SUFFIXES = frozenset(".part .partial .filepart .crdownload .tmp .temp".split())
_SYSTEM_FOLDERS = frozenset(("@eaDir", "#recycle", "$RECYCLE.BIN", "System Volume Information",
                             "lost+found", "__MACOSX"))  # fmt: skip
_AUDIO_START = re.compile(
    rb"ID3[\2-\4]|fLaC|OggS|(RIFF|RF64|BW64)....WAVE|FORM....AIF|\x30\x26\xb2\x75|\x1a\x45\xdf\xa3"
    rb"|....ftyp(M4[AB]|mp4|isom|qt)|\xff[\xe2\xe3\xf0-\xf5\xf8-\xfd]|(G.{187}){3}",
    re.DOTALL,
)


@dataclass(frozen=True)
class Find:
    """A recording and its output folder. `problem` is set for a folder that cannot be listed."""

    source: Path
    folder: Path
    found_in_folder: bool = False
    problem: str | None = None


Ours = Callable[[Sequence[Path]], Container[str]]
"""Gives the names of those of a folder's files that are splitter's own output."""


def discover(sources: Sequence[Path], out: Path, ours: Ours) -> list[Find]:
    """Each recording once, in order of name."""
    finds: dict[str, Find] = {}
    for source in sources:
        for find in _walk(source, out, out, ours) if os.path.isdir(source) else [Find(source, out)]:
            finds.setdefault(os.path.abspath(find.source), find)
    return list(finds.values())


def _walk(
    folder: Path, mirror: Path, out: Path, ours: Ours, above: tuple[Path, ...] = ()
) -> Iterator[Find]:
    real = folder.resolve()
    if real in above or (above and real == out.resolve()):
        return
    try:
        entries = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except OSError as error:
        yield Find(folder, mirror, problem=f"{folder}: cannot be read: {error.strerror}.")
        return
    output = ours(entries)
    for path in entries:
        if os.path.isdir(path):
            if path.name not in _SYSTEM_FOLDERS:
                yield from _walk(path, mirror / path.name, out, ours, (*above, real))
        elif path.name not in output and _is_audio(path):
            yield Find(path, mirror, found_in_folder=True)


def _is_audio(path: Path) -> bool:
    """By its extension; or, where that says nothing, by its first bytes."""
    suffix = path.suffix.lower()
    if suffix in AUDIO_SUFFIXES:
        return True
    if suffix in _UNFINISHED_SUFFIXES or not os.path.isfile(path):
        return False
    try:
        with path.open("rb") as file:
            return bool(_AUDIO_START.match(file.read(600)))
    except OSError:
        return False
