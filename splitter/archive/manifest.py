"""The record of one show. `docs/manifest.md` describes the format."""

import json
import math
import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from datetime import date, datetime
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar

from splitter.archive import shares
from splitter.archive.workspace import HELD, Workspace
from splitter.sources.fingerprint import Fingerprint, digest
from splitter.textfiles.encodings import read_text
from splitter.values.broadcast import Share
from splitter.values.cutlist import CutList, Overview
from splitter.values.errors import OutputError, SettingsError, os_errors_as
from splitter.values.intervals import Interval
from splitter.values.results import FORMAT, Note, Result, Segment, as_json
from splitter.values.settings import Input, Settings, recorded, restored
from splitter.values.text import plain

_PLAIN_NAME = re.compile(r"(?!\.\.?$)" + (r"[^/\\:]+" if os.name == "nt" else "[^/]+"))
T = TypeVar("T", Fingerprint, Overview, Result)


@dataclass(frozen=True, kw_only=True)
class Manifest:
    """`files` has the SHA-256 of each file that we wrote: the proof that we may replace it.

    GUIDs are made from the `identity` and a segment's number, the highest of which is `issued`.
    """

    path: Path
    result: Result
    settings: Settings
    fingerprint: Fingerprint
    files: Mapping[str, str]
    overview: Overview
    track: int = 1  # the first release took the first, even if another was the default
    weights: str | None = None
    holes: tuple[Interval, ...] = ()
    beds: tuple[Interval, ...] = ()
    share: Share | None = None
    identity: str
    issued: int = 0
    withdrawn: tuple[Segment, ...] = ()
    is_approved: bool = False
    is_withdrawn: bool = False  # as a whole, whatever is found in it later
    stem: str | None = None  # the one asked for, once its recording has been renamed or changed

    @property
    def input(self) -> Input:
        """The very audio that its times refer to."""
        return Input(track=self.track, channels=self.settings.channels)

    @property
    def cut_list(self) -> CutList:
        result = self.result
        return CutList(
            duration=result.duration,
            detector=result.detector,
            overview=self.overview,
            segments=result.segments,
            dropped=result.dropped,
            doubtful=result.doubtful,
            holes=self.holes,
            beds=self.beds,
            warnings=result.warnings,
            corrected=result.corrected,
            track=self.track,
            weights=self.weights,
            share=self.share,
        )

    @property
    def taken_down(self) -> list[Interval]:
        return [Interval(0, math.inf)] if self.is_withdrawn else [*self.withdrawn]

    def has_transcripts(self) -> bool:
        """Whether every segment's is there."""
        return all(s.transcript and s.transcript.exists() for s in self.result.segments)

    def missing(self) -> list[Path]:
        """Those of its MP3 files that are gone or empty."""
        folder = f"{self.path.parent}{os.sep}"  # as text, which a large rerun notices
        names = (name for name in self.files if name.endswith(".mp3"))
        return [self.path.parent / name for name in names if not _has_content(folder + name)]

    def commit(self, space: Workspace, *, replacing: bool) -> "Manifest":
        """Put the files that are staged in `space` in place, and then this record of them."""
        whole = replace(self, files={**self.files, **space.digests()})
        if replacing:
            space.supersede({self.path.name: digest(self.path)})
        space.stage(self.path.name).write_bytes(whole._to_text().encode())
        space.commit()
        return whole

    def _to_text(self) -> str:
        report = as_json(self.result, self._relative)
        del report["manifest"]
        withdrawn = as_json(replace(self.result, segments=self.withdrawn), self._relative)
        report |= {
            "settings": recorded(self.settings),
            "track": self.track,
            "weights": self.weights,
            "holes": [*map(asdict, self.holes)],
            "beds": [*map(asdict, self.beds)],
            "share": self.share and shares.stored(self.share, self._relative),
            "identity": self.identity,
            "issued": self.issued,
            "withdrawn": withdrawn["segments"],
            "is_approved": self.is_approved,
            "is_withdrawn": self.is_withdrawn,
            "stem": self.stem,
            "fingerprint": asdict(self.fingerprint),
            "files": dict(self.files),
            "overview": asdict(self.overview),
        }
        return json.dumps(report, indent=1) + "\n"

    def _relative(self, path: Path) -> str:
        if self.path.parent in (path.parent, path.parent.parent) and ".." not in path.parts[-2:]:
            return path.relative_to(self.path.parent).as_posix()
        whole = path.parent.resolve() / path.name
        try:
            return Path(os.path.relpath(whole, self.path.parent.resolve())).as_posix()
        except ValueError:  # on another Windows drive
            return str(whole)


def _has_content(path: str) -> bool:
    try:
        return os.stat(path).st_size > 0
    except OSError:
        return False


def read_manifest(path: Path) -> Manifest | None:
    """None if there is no such file, or it is not a manifest."""
    with os_errors_as(OutputError, path, "cannot be read"):
        if not path.is_file():
            return None
        path.open("rb").close()  # to take it for a stranger's file would redo its show
    try:
        data = json.loads(read_text(path))
        if "fingerprint" in data and data["format"] > FORMAT:
            raise OutputError(f"{path}: written by a newer splitter. Upgrade this one.")
        return _parse(path, data)
    except (SettingsError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return None


def manifest_at(path: Path) -> Manifest:
    if manifest := read_manifest(path):
        return manifest
    raise OutputError(f"{path}: not a manifest. Give the .json file beside the MP3s.")


def manifests_in(place: Path) -> Iterator[Manifest]:
    """That one manifest, or all under a folder, in order of name."""
    if not place.is_dir():
        yield manifest_at(place)
    yield from filter(None, map(read_manifest, json_files_in(place)))


def json_files_in(folder: Path) -> list[Path]:
    found = []
    for place, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".splitter-")]
        found += [os.path.join(place, name) for name in names if name.endswith(".json")]
    return [*map(Path, sorted(found))]


def our_files(entries: Sequence[Path]) -> set[str]:
    """The names of those that are manifests, and of the files that these list."""
    names: set[str] = set()
    for path in entries:
        with suppress(OutputError):
            if path.suffix == ".json" and (manifest := read_manifest(path)):
                names |= {path.name, *manifest.files}
    return names


def _parse(path: Path, data: dict[str, Any]) -> Manifest:
    folder, beside = path.parent, cache(partial(_beside, path.parent))

    def notes(items: list[dict[str, Any]]) -> tuple[Note, ...]:
        return tuple(
            Note(float(n["start"]), float(n["end"]), n["reason"], n.get("name")) for n in items
        )

    def segments(items: list[dict[str, Any]]) -> tuple[Segment, ...]:
        return tuple(_segment(item, position, beside) for position, item in enumerate(items, 1))

    result = _built(
        Result,
        data | {"manifest": path.name},
        source=folder.joinpath,
        duration=float,
        warnings=tuple,
        segments=segments,
        doubtful=notes,
        dropped=notes,
        aired=lambda text: datetime.fromisoformat(text).isoformat(),
        date=lambda text: date.fromisoformat(text).isoformat(),
        **dict.fromkeys(("episode", "episode_transcript", "labels", "manifest"), beside),
    )
    for name in data["files"]:
        beside(name)
    fingerprint = _built(Fingerprint, data["fingerprint"])
    return Manifest(
        path=path,
        result=result,
        settings=restored(data["settings"]),
        fingerprint=fingerprint,
        files=dict(data["files"].items()),
        overview=_built(Overview, data["overview"]),
        track=int(data.get("track", 1)),
        weights=data.get("weights"),
        holes=_intervals(data.get("holes", [])),
        beds=_intervals(data.get("beds", [])),
        share=shares.restored(data["share"], folder) if data.get("share") else None,
        identity=str(data.get("identity") or identity_of(fingerprint, path)),
        issued=int(data.get("issued", len(result.segments))),
        withdrawn=segments(data.get("withdrawn", [])),
        is_approved=bool(data.get("is_approved")),
        is_withdrawn=bool(data.get("is_withdrawn")),
        stem=str(data["stem"]) if data.get("stem") else None,
    )


def _beside(folder: Path, name: str) -> Path:
    """Refuses a name that leads elsewhere."""
    if not _PLAIN_NAME.fullmatch(name.removeprefix(f"{HELD}/")):
        raise ValueError(name)
    return folder / name


def _intervals(items: list[dict[str, Any]]) -> tuple[Interval, ...]:
    return tuple([Interval(float(item["start"]), float(item["end"])) for item in items])


def _segment(item: dict[str, Any], position: int, beside: Callable[[str], Path]) -> Segment:
    """Written out, as a large archive has a great many."""
    get = item.get
    return Segment(
        float(item["start"]),
        float(item["end"]),
        path=get("path") and beside(item["path"]),
        number=int(get("number") or position),  # by which the first release knew it
        confidence=get("confidence"),
        title=get("title"),
        holes=_intervals(get("holes", [])),
        cleaned=_intervals(get("cleaned", [])),
        copied=bool(get("copied")),
        episode_start=get("episode_start"),
        transcript=get("transcript") and beside(item["transcript"]),
        language=get("language"),
        keywords=tuple(get("keywords", ())),
        suggested_title=get("suggested_title"),
    )


def identity_of(fingerprint: Fingerprint, manifest: Path) -> str:
    """That of a new show. The first release stored none, and made its GUIDs from just this."""
    return f"{fingerprint.sha256}/{plain(manifest.stem)}"


def _built(kind: type[T], values: dict[str, Any], /, **readers: Callable[[Any], Any]) -> T:
    """Unknown keys are passed over, and missing ones have their defaults."""
    known = {k: v for k, v in values.items() if k in kind.__dataclass_fields__ and k[0] != "_"}
    read = {name: readers[name](known[name]) for name in readers if known.get(name) is not None}
    return kind(**known | read)
