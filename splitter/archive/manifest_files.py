"""Read and write manifests. `docs/manifest.md` describes the format."""

import json
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, replace
from datetime import date, datetime
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from splitter.archive import coverages
from splitter.archive.disk import make_private
from splitter.archive.manifest import ALL_OF_IT, Manifest, id_prefix, identity_of
from splitter.archive.names import files_of
from splitter.archive.workspace import HELD, Workspace, workspace
from splitter.sources.file_hash import FileHash, digest
from splitter.textfiles.encodings import read_json_text
from splitter.values.cutlist import Overview, Play
from splitter.values.errors import OutputError, SettingsError, os_errors_as
from splitter.values.intervals import Interval
from splitter.values.progress import Tracker
from splitter.values.results import FORMAT, Note, Result, Segment, Track, as_data, as_json
from splitter.values.stored_settings import from_recorded, recorded

_PLAIN_NAME = re.compile(
    rf"({re.escape(HELD)}/)?(?!\.\.?$)" + (r"[^/\\:]+" if os.name == "nt" else "[^/]+")
)
_MARKS = re.compile(r'"(fingerprint|overview)"\s*:\s*\{|^\s*\{\s*"format": \d+,\s*"source"')
_NUMBERS = re.compile(r"(?:-?\d{1,9}+ ?+)*+")
_FIRST_DEFAULTS = {"remove-beds": False, "strict": False, "min-segment": 20}  # before release 2
T = TypeVar("T", FileHash, Overview, Result)


def commit(manifest: Manifest, space: Workspace, *, is_new: bool = False) -> Manifest:
    """Put the files that are staged in `space` in place, and then the manifest that lists them."""
    whole = replace(manifest, files={**space.digests(), **manifest.files})
    if not is_new:
        space.supersede({manifest.path.name: digest(manifest.path)})
    (staged := space.stage(manifest.path.name)).write_bytes(_to_text(whole).encode())
    if whole.result.held or whole.takedowns:  # it has titles and keywords that are not public
        make_private(staged, space.folder)
    space.commit()
    return whole


def _to_text(manifest: Manifest) -> str:
    spell = partial(_relative, manifest.path.parent)
    report = as_json(manifest.result, spell)
    del report["manifest"]
    report |= {
        "settings": recorded(manifest.settings),
        "defaulted": manifest.defaulted,
        "track": manifest.track,
        "weights": manifest.weights,
        "holes": [*map(asdict, manifest.holes)],
        "beds": [*map(asdict, manifest.beds)],
        "music": [*map(asdict, manifest.music)],
        "plays": as_data(manifest.plays, str),
        "silences": [*map(asdict, manifest.silences)],
        "share": manifest.coverage and coverages.to_data(manifest.coverage, spell),
        "identity": manifest.identity,
        "issued": manifest.issued,
        "withdrawn": as_data(manifest.withdrawn, spell),
        "is_approved": manifest.is_approved,
        "follows": manifest.follows,
        "is_in_parts": manifest.is_in_parts,
        "is_withdrawn": manifest.is_withdrawn,
        "takedowns": [
            {"id": i, "stretches": as_data(s, str)} for i, s in manifest.takedowns.items()
        ],
        "was_held": manifest.was_held,
        "edition": manifest.edition,
        "depth": manifest.depth,
        "programme": manifest.programme,
        "artwork": manifest.artwork,
        "cover": manifest.cover,
        "copies": manifest.copies,
        "default_title": manifest.default_title,
        "has_old_tags": manifest.has_old_tags,
        "formerly": manifest.formerly,
        "stem": manifest.stem,
        "notes": manifest.notes,
        "untranscribed": [*map(asdict, manifest.untranscribed)],
        "word_times": manifest.word_times,
        "fingerprint": asdict(manifest.file_hash),
        "files": dict(manifest.files),
        "overview": asdict(manifest.overview),
    }
    return json.dumps(report, indent=1) + "\n"


def _relative(folder: Path, path: Path) -> str:
    if folder in (path.parent, path.parent.parent) and ".." not in path.parts[-2:]:
        return path.relative_to(folder).as_posix()
    whole = path.parent.resolve() / path.name
    try:
        return Path(os.path.relpath(whole, folder.resolve())).as_posix()
    except ValueError:  # on another Windows drive
        return str(whole)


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
        season_number=int,
        episode_number=int,
        warnings=tuple,
        segments=segments,
        doubtful=notes,
        dropped=notes,
        tracks=lambda items: tuple(map(_track, items)),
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
        plays=tuple(map(_play, data.get("plays", []))),
        silences=_intervals(data.get("silences", [])),
        coverage=coverage,
        identity=identity,
        issued=int(data.get("issued", len(result.segments))),
        withdrawn=withdrawn,
        is_approved=bool(data.get("is_approved")),
        follows=data.get("follows"),
        is_in_parts=bool(data.get("is_in_parts")),
        takedowns=takedowns,
        was_held=bool(data.get("was_held", result.held or data.get("is_approved"))),
        edition=int(data.get("edition", 1)),
        depth=int(data.get("depth", bool(coverage and coverage.timeline.slot.programme))),
        programme=str(data["programme"]) if data.get("programme") else None,
        artwork=data.get("artwork") and beside(data["artwork"]).name,
        cover=data.get("cover") and beside(data["cover"]).name,
        copies=(*map(str, data.get("copies", ())),),
        default_title=str(data["default_title"]) if data.get("default_title") else None,
        has_old_tags=bool(data.get("has_old_tags")),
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


def _track(item: dict[str, Any]) -> Track:
    artist = str(item["artist"]) if item.get("artist") else None
    return Track(float(item["start"]), float(item["end"]), str(item["title"]), artist)


def _play(item: dict[str, Any]) -> Play:
    start, end, place, speed = (float(item[key]) for key in ("start", "end", "place", "speed"))
    return Play(start, end, Path(item["path"]), place, speed)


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


def _built(kind: type[T], values: dict[str, Any], /, **readers: Callable[[Any], Any]) -> T:
    """Unknown keys are passed over, and missing ones have their defaults."""
    known = {k: v for k, v in values.items() if k in kind.__dataclass_fields__ and k[0] != "_"}
    read = {name: readers[name](known[name]) for name in readers if known.get(name) is not None}
    return kind(**known | read)
