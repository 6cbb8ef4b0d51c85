"""The record of one show. `docs/manifest.md` describes the format."""

import json
import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any, TypeVar

from splitter.analysis.overview import Overview
from splitter.archive.fingerprint import Fingerprint
from splitter.errors import OutputError, SettingsError, os_errors_as
from splitter.results import FORMAT, Note, Result, Segment, as_json
from splitter.settings import Settings, recorded, restored
from splitter.text import read_text

T = TypeVar("T", Fingerprint, Overview)


@dataclass(frozen=True, kw_only=True)
class Manifest:
    """`files` has the SHA-256 of each file that we wrote: the proof that we may replace it."""

    path: Path
    result: Result
    settings: Settings
    fingerprint: Fingerprint
    files: Mapping[str, str]
    overview: Overview

    def is_whole(self) -> bool:
        try:
            return all(self.path.with_name(name).stat().st_size for name in self.files)
        except OSError:
            return False

    def to_text(self) -> str:
        report = as_json(self.result, self._relative)
        del report["manifest"]
        report |= {
            "settings": recorded(self.settings),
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
        path.open(
            "rb"
        ).close()  # taking an unreadable manifest for a stranger's would redo its show
    try:
        data = json.loads(read_text(path))
        if "fingerprint" in data and data["format"] > FORMAT:
            raise OutputError(f"{path}: written by a newer splitter. Upgrade this one.")
        return _parse(path, data)
    except (SettingsError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return None


def _parse(path: Path, data: dict[str, Any]) -> Manifest:
    def beside(name: str) -> Path:
        return path.with_name(name)  # refuses a name that leads out of the folder

    def notes(key: str) -> tuple[Note, ...]:
        return tuple(Note(float(n["start"]), float(n["end"]), n["reason"]) for n in data[key])

    segments = tuple(
        Segment(
            float(item["start"]),
            float(item["end"]),
            path=beside(item["path"]),
            confidence=item["confidence"],
            title=item["title"],
        )
        for item in data["segments"]
    )
    result = Result(
        source=data["source"] and path.parent / data["source"],
        duration=float(data["duration"]),
        detector=data["detector"],
        warnings=tuple(data["warnings"]),
        segments=segments,
        doubtful=notes("doubtful"),
        dropped=notes("dropped"),
        manifest=path,
    )
    return Manifest(
        path=path,
        result=result,
        settings=restored(data["settings"]),
        fingerprint=_built(Fingerprint, data["fingerprint"]),
        files={beside(name).name: sha256 for name, sha256 in data["files"].items()},
        overview=_built(Overview, data["overview"]),
    )


def _built(kind: type[T], values: dict[str, Any]) -> T:
    return kind(**{field.name: values[field.name] for field in fields(kind)})
