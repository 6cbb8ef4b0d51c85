"""The record of one show. `docs/manifest.md` describes the format."""

import json
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, fields, replace
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from splitter.archive.workspace import Workspace
from splitter.sources.fingerprint import Fingerprint, digest
from splitter.textfiles.encodings import read_text
from splitter.values.cutlist import CutList, Overview
from splitter.values.errors import OutputError, SettingsError, os_errors_as
from splitter.values.intervals import Interval
from splitter.values.results import FORMAT, Note, Result, Segment, as_json
from splitter.values.settings import Input, Settings, recorded, restored

T = TypeVar("T", Fingerprint, Overview, Note, Segment, Result)


@dataclass(frozen=True, kw_only=True)
class Manifest:
    """`files` has the SHA-256 of each file that we wrote: the proof that we may replace it."""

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
            segments=tuple(
                Segment(
                    s.start,
                    s.end,
                    confidence=s.confidence,
                    title=s.title,
                    holes=s.holes,
                    cleaned=s.cleaned,
                )
                for s in result.segments
            ),
            dropped=result.dropped,
            doubtful=result.doubtful,
            holes=self.holes,
            beds=self.beds,
            warnings=result.warnings,
            corrected=result.corrected,
            track=self.track,
            weights=self.weights,
        )

    def has_transcripts(self) -> bool:
        """Whether every segment's is there."""
        return all(s.transcript and s.transcript.exists() for s in self.result.segments)

    def is_whole(self) -> bool:
        """Whether all of its audio is still there."""
        folder = f"{self.path.parent}{os.sep}"  # as text, which a large rerun notices
        try:
            return all(os.stat(folder + name).st_size for name in self.files if name[-4:] == ".mp3")
        except OSError:
            return False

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
        report |= {
            "settings": recorded(self.settings),
            "track": self.track,
            "weights": self.weights,
            "holes": [*map(asdict, self.holes)],
            "beds": [*map(asdict, self.beds)],
            "fingerprint": asdict(self.fingerprint),
            "files": dict(self.files),
            "overview": asdict(self.overview),
        }
        return json.dumps(report, indent=1) + "\n"

    def _relative(self, path: Path) -> str:
        if path.parent == self.path.parent:
            return path.name
        whole = path.parent.resolve() / path.name
        try:
            return Path(os.path.relpath(whole, self.path.parent.resolve())).as_posix()
        except ValueError:  # on another Windows drive
            return str(whole)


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


def manifests_in(place: Path) -> Iterator[Manifest]:
    """That one manifest, or all under a folder, in order of name."""
    if not place.is_dir():
        if not (manifest := read_manifest(place)):
            raise OutputError(f"{place}: neither a folder nor a manifest that splitter wrote.")
        yield manifest
    for path in sorted(place.rglob("*.json")):
        if manifest := read_manifest(path):
            yield manifest


def our_files(entries: Sequence[Path]) -> set[str]:
    """The names of those that are manifests, and of the files that these list."""
    names: set[str] = set()
    for path in entries:
        with suppress(OutputError):
            if path.suffix == ".json" and (manifest := read_manifest(path)):
                names |= {path.name, *manifest.files}
    return names


def _parse(path: Path, data: dict[str, Any]) -> Manifest:
    @cache
    def beside(name: str) -> Path:
        return path.with_name(name)  # refuses a name that leads out of the folder

    def intervals(items: list[dict[str, Any]]) -> tuple[Interval, ...]:
        return tuple(Interval(float(item["start"]), float(item["end"])) for item in items)

    def notes(items: list[dict[str, Any]]) -> tuple[Note, ...]:
        return tuple(_built(Note, item, start=float, end=float) for item in items)

    def segments(items: list[dict[str, Any]]) -> tuple[Segment, ...]:
        readers: dict[str, Callable[[Any], Any]] = {"path": beside, "transcript": beside}
        readers |= {"keywords": tuple, "holes": intervals, "cleaned": intervals}
        return tuple(_built(Segment, item, start=float, end=float, **readers) for item in items)

    result = _built(
        Result,
        data | {"manifest": path.name},
        source=path.parent.joinpath,
        duration=float,
        warnings=tuple,
        segments=segments,
        doubtful=notes,
        dropped=notes,
        date=lambda text: date.fromisoformat(text).isoformat(),
        **dict.fromkeys(("episode", "episode_transcript", "labels", "manifest"), beside),
    )
    return Manifest(
        path=path,
        result=result,
        settings=restored(data["settings"]),
        fingerprint=_built(Fingerprint, data["fingerprint"]),
        files={beside(name).name: sha256 for name, sha256 in data["files"].items()},
        overview=_built(Overview, data["overview"]),
        track=int(data.get("track", 1)),
        weights=data.get("weights"),
        holes=intervals(data.get("holes", [])),
        beds=intervals(data.get("beds", [])),
    )


def _built(kind: type[T], values: dict[str, Any], /, **readers: Callable[[Any], Any]) -> T:
    """Unknown keys are passed over, and missing ones have their defaults."""
    known = {field.name: values[field.name] for field in fields(kind) if field.name in values}
    read = {name: readers[name](known[name]) for name in readers if known.get(name) is not None}
    return kind(**known | read)
