"""The private folder in which withdrawn files wait for an undo.

A segment's files have a stamp of their sound in their names, so that no other sound can come back
in their place. Beside them lies what the manifest said of them.
"""

import filecmp
import json
import os
import re
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path

from splitter.archive.decision import Decision
from splitter.archive.disk import make_private_folder, patiently
from splitter.archive.index import stamp_of
from splitter.archive.journal import is_unchanged
from splitter.archive.manifest import Manifest
from splitter.archive.manifest_files import parse_segments
from splitter.archive.names import files_of, list_folder
from splitter.archive.pages import is_ours, page_names
from splitter.archive.workspace import WITHDRAWN
from splitter.sources.file_hash import digest
from splitter.values.errors import OutputError, os_errors_as
from splitter.values.results import Segment, as_data, has_sound_of, shifted_segments

_STAMP = re.compile(r"\.[0-9a-f]{12}$")
_WORDS = ".words"  # so that no tool that gathers an archive's transcripts takes these too


def _stamp_of(manifest: Manifest, segment: Segment) -> str:
    (s,) = shifted_segments([segment], 0.0)  # which rounds its times
    return stamp_of((manifest.identity, manifest.audio, s.start, s.end, s.holes, s.cleaned))[:12]


def kept_path(manifest: Manifest, file: Path, segment: Segment | None = None) -> Path:
    return _path_in(
        manifest.path.parent, file, f".{_stamp_of(manifest, segment)}" if segment else ""
    )


def _path_in(folder: Path, file: Path, stamp: str = "") -> Path:
    suffix = _WORDS if file.suffix == ".vtt" else file.suffix
    return folder / WITHDRAWN / f"{file.stem}{stamp}{suffix}"


def public_name(file: Path) -> str:
    if file.parent.name != WITHDRAWN:
        return file.name
    return _STAMP.sub("", file.stem) + (".vtt" if file.suffix == _WORDS else file.suffix)


def put_away(manifest: Manifest, segments: Iterable[Segment]) -> None:
    """Their files, and the episode. This takes no lock and next to no room, so it is done at once.

    The show's page has their words, so it goes too, until the site is written again.
    """
    for name in page_names(manifest.path, manifest.identity):
        if is_ours(page := manifest.path.with_name(name)):
            with os_errors_as(OutputError, page, "cannot be removed"):
                patiently(partial(page.unlink, missing_ok=True))
    for file in filter(None, (manifest.result.episode, manifest.result.episode_transcript)):
        move_aside(file, kept_path(manifest, file))
    for segment in segments:
        for file in filter(None, (segment.path, segment.transcript)):
            move_aside(file, kept_path(manifest, file, segment))
        if segment.path and (audio := kept_path(manifest, segment.path, segment)).exists():
            with suppress(OSError):  # on a full disk, an undo must do without its keywords
                audio.with_suffix(".json").write_text(json.dumps(_facts_of(manifest, segment)))


def put_away_orphans(takedown: Decision, folder: Path) -> None:
    """Of a show whose manifest is lost or damaged: the files that the record knows to have it."""
    others = (s for s in takedown.segments if not has_sound_of(s, takedown.stretches))
    staying = {segment.path.stem for segment in others if segment.path}
    for name, sha256 in takedown.files.items():
        if (file := folder / name).stem not in staying and is_unchanged(file, sha256):
            move_aside(file, _path_in(folder, file))


def _facts_of(manifest: Manifest, segment: Segment) -> dict[str, object]:
    ours = {file.name for file in (segment.path, segment.transcript) if file}
    files = {
        Path(name).name: sha for name, sha in manifest.files.items() if Path(name).name in ours
    }
    return {"segment": as_data(segment, lambda path: path.name), "files": files}


def move_aside(file: Path, aside: Path) -> None:
    with os_errors_as(OutputError, file, "cannot be removed"), suppress(FileNotFoundError):
        os.lstat(file)
        make_private_folder(aside.parent)
        if aside.exists() and not filecmp.cmp(file, aside, shallow=False):  # somebody's edit
            older = (aside.with_name(f"{n}-{public_name(aside)}") for n in count(1))
            aside.replace(next(path for path in older if not os.path.lexists(path)))
        patiently(partial(file.replace, aside))


def make_room(manifest: Manifest, segments: Iterable[Segment]) -> None:
    """On a full disk: delete their audio and the episode, unless somebody has edited them."""
    for file, segment in [(manifest.result.episode, None), *((s.path, s) for s in segments)]:
        if file:
            sha256 = manifest.files.get(file.relative_to(manifest.path.parent).as_posix())
            for path in (file, kept_path(manifest, file, segment)):
                with os_errors_as(OutputError, path, "cannot be removed"):
                    if is_unchanged(path, sha256):
                        path.unlink()


def put_back(
    manifest: Manifest, numbers: Collection[int | None], ours: Mapping[str, set[str]]
) -> None:
    """MP3 files of those segments that somebody had edited, and that no manifest listed."""
    folder = manifest.path.parent
    for name, number in files_of(manifest.path, list_folder(folder / WITHDRAWN)).items():
        kept, file = folder / WITHDRAWN / name, folder / name
        with os_errors_as(OutputError, file, "cannot be put back"):
            is_free = not os.path.lexists(file) or is_unchanged(file, manifest.files.get(name))
            is_edited = name.endswith(".mp3") and digest(kept) not in ours.get(name, ())
            if number in numbers and is_free and is_edited and not manifest.result.held:
                kept.replace(file)
    with suppress(OSError):
        (folder / WITHDRAWN).rmdir()


def find_kept(manifest: Manifest, segment: Segment) -> tuple[Segment, Mapping[str, str]] | None:
    """With its files where they are kept, and the hashes that they were written with."""
    folder, ending = manifest.path.parent / WITHDRAWN, f".{_stamp_of(manifest, segment)}.mp3"
    if not (name := next((n for n in list_folder(folder) if n.endswith(ending)), None)):
        return None
    audio, said, files = folder / name, segment, {}
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
        facts = json.loads(audio.with_suffix(".json").read_bytes())
        (said,), files = parse_segments([facts["segment"]], folder), dict(facts["files"])
    words = said.transcript and kept_path(manifest, said.transcript, segment)
    words = words or audio.with_suffix(_WORDS)
    found = replace(said, number=segment.number, title=segment.title, path=audio)
    return replace(found, transcript=words if words.exists() else None), files
