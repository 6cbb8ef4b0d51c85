"""The record of one show. `docs/manifest.md` describes the format."""

import hashlib
import json
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field, replace
from datetime import date, datetime
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from splitter.archive import coverages
from splitter.archive.names import files_of
from splitter.archive.workspace import HELD, Workspace, workspace
from splitter.sources.file_hash import FileHash, digest
from splitter.sources.show import on_own_clock
from splitter.textfiles.encodings import read_json_text
from splitter.values.broadcast import Coverage, LoggerFile
from splitter.values.cutlist import CutList, Overview
from splitter.values.errors import OutputError, SettingsError, os_errors_as
from splitter.values.intervals import Interval, merged
from splitter.values.progress import Tracker
from splitter.values.results import FORMAT, Note, Result, Segment, as_data, as_json
from splitter.values.settings import Input, Settings
from splitter.values.stored_settings import from_recorded, recorded
from splitter.values.text import plain

_PLAIN_NAME = re.compile(
    rf"({re.escape(HELD)}/)?(?!\.\.?$)" + (r"[^/\\:]+" if os.name == "nt" else "[^/]+")
)
_MARKS = re.compile(r'"(fingerprint|overview)"\s*:\s*\{|^\s*\{\s*"format": \d+,\s*"source"')
_NUMBERS = re.compile(r"(?:-?\d{1,9}+ ?+)*+")
_FIRST_DEFAULTS = {"remove-beds": False, "strict": False, "min-segment": 20}  # before release 2
ALL_OF_IT = Interval(-1e6, 1e6)  # of a show, however it may grow
Places = Mapping[str, tuple[Interval, ...]]
"""Where each takedown, by its id, holds in a show."""
T = TypeVar("T", FileHash, Overview, Result)


@dataclass(frozen=True, kw_only=True)
class Manifest:
    """`files` has the SHA-256 of each file that we wrote: the proof that we may replace it.

    GUIDs are made from the `identity` and a segment's number, the highest of which is `issued`.
    The `edition` rises when the show loses talk, and gives its episode a new address.
    """

    path: Path
    result: Result
    settings: Settings
    defaulted: tuple[str, ...] = ()  # the keys of those settings that nobody chose
    file_hash: FileHash
    files: Mapping[str, str]
    overview: Overview
    track: int = 1  # the first release took the first, even if another was the default
    weights: str | None = None
    holes: tuple[Interval, ...] = ()
    beds: tuple[Interval, ...] = ()
    music: tuple[Interval, ...] = ()
    silences: tuple[Interval, ...] = ()
    coverage: Coverage | None = None
    identity: str
    issued: int = 0
    withdrawn: tuple[Segment, ...] = ()
    is_approved: bool = False
    takedowns: Places = field(default_factory=dict)
    was_held: bool = False
    edition: int = 1
    depth: int = 0  # of its folder below the archive's root
    formerly: str | None = None  # its programme's name, which the schedule has given up
    stem: str | None = None  # the one asked for, once its recording has been renamed or changed
    notes: str = ""
    word_times: str = ""
    untranscribed: tuple[Interval, ...] = ()  # sound that a segment has gained since its transcript

    @property
    def input(self) -> Input:
        """The very audio that its times refer to."""
        return Input(track=self.track, channels=self.settings.channels)

    @property
    def audio(self) -> tuple[int, str | None]:
        return self.track, self.settings.channels

    @property
    def recordings(self) -> list[LoggerFile]:
        """Each with its start on the show's clock."""
        if not self.coverage:
            return on_own_clock(self.result.source or Path(), self.file_hash)
        return [replace(each.file, start=each.zero) for each in self.coverage.timeline.splices]

    @property
    def stem_asked_for(self) -> str:
        """That of its recording, though another show may have had the name."""
        return self.stem or self.path.stem.rsplit(f"-{self.file_hash.sampled[:8]}", 1)[0]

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
            music=self.music,
            silences=self.silences,
            warnings=result.warnings,
            corrected=result.corrected,
            track=self.track,
            weights=self.weights,
            coverage=self.coverage,
        )

    @property
    def taken_down(self) -> list[Interval]:
        return merged(place for places in self.takedowns.values() for place in places)

    @property
    def is_withdrawn(self) -> bool:
        """As a whole, whatever is found in it later."""
        return any(place.duration > ALL_OF_IT.end for place in self.taken_down)

    def missing(self) -> list[Path]:
        """Those of its MP3 files that are gone or empty."""
        folder = f"{self.path.parent}{os.sep}"  # as text, which a large rerun notices
        names = (name for name in self.files if name.endswith(".mp3"))
        return [self.path.parent / name for name in names if not _has_content(folder + name)]

    def commit(self, space: Workspace, *, is_new: bool = False) -> "Manifest":
        """Put the files that are staged in `space` in place, and then this record of them."""
        whole = replace(self, files={**self.files, **space.digests()})
        if not is_new:
            space.supersede({self.path.name: digest(self.path)})
        space.stage(self.path.name).write_bytes(whole._to_text().encode())
        space.commit()
        return whole

    def _to_text(self) -> str:
        report = as_json(self.result, self._relative)
        del report["manifest"]
        report |= {
            "settings": recorded(self.settings),
            "defaulted": self.defaulted,
            "track": self.track,
            "weights": self.weights,
            "holes": [*map(asdict, self.holes)],
            "beds": [*map(asdict, self.beds)],
            "music": [*map(asdict, self.music)],
            "silences": [*map(asdict, self.silences)],
            "share": self.coverage and coverages.to_data(self.coverage, self._relative),
            "identity": self.identity,
            "issued": self.issued,
            "withdrawn": as_data(self.withdrawn, self._relative),
            "is_approved": self.is_approved,
            "is_withdrawn": self.is_withdrawn,
            "takedowns": [
                {"id": i, "stretches": as_data(s, str)} for i, s in self.takedowns.items()
            ],
            "was_held": self.was_held,
            "edition": self.edition,
            "depth": self.depth,
            "formerly": self.formerly,
            "stem": self.stem,
            "notes": self.notes,
            "untranscribed": [*map(asdict, self.untranscribed)],
            "word_times": self.word_times,
            "fingerprint": asdict(self.file_hash),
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


def read_stored(path: Path) -> tuple[Manifest, dict[str, Any]] | None:
    """The manifest and its JSON. None if there is no such file, or it is somebody else's."""
    with os_errors_as(OutputError, path, "cannot be read"):
        if not path.is_file():
            return None
        path.open("rb").close()  # to take it for a stranger's file would redo its show
    text = data = None
    with suppress(SettingsError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        data = json.loads(text := read_json_text(path))
        if "fingerprint" in data and data["format"] > FORMAT:
            raise OutputError(f"{path}: written by a newer splitter. Upgrade this one.")
        return parse_manifest(path, data), data
    if _MARKS.search(text or "") or (data is None and (not text or files_of(path))):
        raise OutputError(
            f"{path}: this manifest is damaged, so its show is left alone. Mend it, or put it back "
            "from a backup. If you delete it, the show is cut again."
        )
    return None


def manifest_at(path: Path) -> Manifest:
    if found := read_stored(path):
        return found[0]
    raise OutputError(f"{path}: not a manifest. Give the .json file beside the MP3s.")


@contextmanager
def locked(path: Path, tracker: Tracker) -> Iterator[tuple[Manifest, Workspace]]:
    """The manifest at `path`, read again once its show's lock is held."""
    with workspace(path.parent, manifest_at(path).stem_asked_for, tracker) as space:
        yield manifest_at(path), space


def our_files(entries: Sequence[Path]) -> set[str]:
    """The names of those that are manifests, and of the files that these list."""
    names: set[str] = set()
    for path in (path for path in entries if path.name.endswith(".json")):
        try:
            found = read_stored(path)
            names |= {path.name, *found[0].files} if found else set()
        except OutputError:
            names |= files_of(path).keys()
    return names


def parse_manifest(path: Path, data: dict[str, Any]) -> Manifest:
    folder = path.parent
    beside, segments = partial(_beside, folder), partial(parse_segments, folder=folder)

    def notes(items: list[dict[str, Any]]) -> tuple[Note, ...]:
        return tuple(
            Note(float(n["start"]), float(n["end"]), n["reason"], n.get("name")) for n in items
        )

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
    file_hash = _built(FileHash, data["fingerprint"])
    identity = str(data.get("identity") or identity_of(file_hash, path))
    withdrawn = segments(data.get("withdrawn", []))
    takedowns = {str(t["id"]): _intervals(t["stretches"]) for t in data.get("takedowns", ())}
    if "takedowns" not in data:  # from before the record of decisions, which then adopts them
        each = {f"part{s.number}": Interval(s.start, s.end) for s in withdrawn}
        places = {"all": ALL_OF_IT} if data.get("is_withdrawn") else each
        takedowns = {id_prefix(identity) + name: (place,) for name, place in places.items()}
    coverage = coverages.from_data(data["share"], folder) if data.get("share") else None
    settings = _FIRST_DEFAULTS | data["settings"]
    at_first_defaults = [key for key, value in _FIRST_DEFAULTS.items() if settings[key] == value]
    return Manifest(
        path=path,
        result=result,
        settings=from_recorded(settings),
        defaulted=(*map(str, data.get("defaulted", at_first_defaults)),),
        file_hash=file_hash,
        files=own_files(data["files"]),
        overview=_built(Overview, data["overview"]),
        track=int(data.get("track", 1)),
        weights=data.get("weights"),
        holes=_intervals(data.get("holes", [])),
        beds=_intervals(data.get("beds", [])),
        music=_intervals(data.get("music", [])),
        silences=_intervals(data.get("silences", [])),
        coverage=coverage,
        identity=identity,
        issued=int(data.get("issued", len(result.segments))),
        withdrawn=withdrawn,
        is_approved=bool(data.get("is_approved")),
        takedowns=takedowns,
        was_held=bool(data.get("was_held", result.held or data.get("is_approved"))),
        edition=int(data.get("edition", 1)),
        depth=int(data.get("depth", bool(coverage and coverage.timeline.slot.programme))),
        formerly=str(data["formerly"]) if data.get("formerly") else None,
        stem=str(data["stem"]) if data.get("stem") else None,
        notes=str(data.get("notes") or ""),
        word_times=times if _NUMBERS.fullmatch(times := data.get("word_times", "")) else "",
        untranscribed=_intervals(data.get("untranscribed", [])),
    )


def own_files(files: Mapping[str, str]) -> dict[str, str]:
    """Without any name that leads elsewhere."""
    return {name: sha for name, sha in files.items() if _PLAIN_NAME.fullmatch(name)}


def _beside(folder: Path, name: str) -> Path:
    """Refuses a name that leads elsewhere."""
    if not _PLAIN_NAME.fullmatch(name):
        raise ValueError(name)
    return folder / name


def parse_segments(items: Iterable[dict[str, Any]], folder: Path) -> tuple[Segment, ...]:
    return tuple([_segment(item, position, folder) for position, item in enumerate(items, 1)])


def _intervals(items: list[dict[str, Any]]) -> tuple[Interval, ...]:
    return tuple([Interval(float(item["start"]), float(item["end"])) for item in items])


def _segment(item: dict[str, Any], position: int, folder: Path) -> Segment:
    """Its fields are set directly, which over a year of shows saves seconds."""
    segment, get = object.__new__(Segment), item.get
    vars(segment).update(
        start=float(item["start"]),
        end=float(item["end"]),
        path=get("path") and _beside(folder, item["path"]),
        number=int(get("number") or position),  # by which the first release knew it
        confidence=get("confidence"),
        title=get("title"),
        holes=_intervals(item["holes"]) if get("holes") else (),
        cleaned=_intervals(item["cleaned"]) if get("cleaned") else (),
        copied=bool(get("copied")),
        episode_start=get("episode_start"),
        transcript=get("transcript") and _beside(folder, item["transcript"]),
        language=get("language"),
        keywords=tuple(get("keywords", ())),
        suggested_title=get("suggested_title"),
    )
    return segment


def id_prefix(identity: str) -> str:
    """The ids of a show's own decisions begin so."""
    return hashlib.sha256(identity.encode(errors="replace")).hexdigest()[:8] + "-"


def identity_of(file_hash: FileHash, manifest: Path) -> str:
    """That of a new show. The first release stored none, and made its GUIDs from just this."""
    return f"{file_hash.sha256}/{plain(manifest.stem)}"


def _built(kind: type[T], values: dict[str, Any], /, **readers: Callable[[Any], Any]) -> T:
    """Unknown keys are passed over, and missing ones have their defaults."""
    known = {k: v for k, v in values.items() if k in kind.__dataclass_fields__ and k[0] != "_"}
    read = {name: readers[name](known[name]) for name in readers if known.get(name) is not None}
    return kind(**known | read)
