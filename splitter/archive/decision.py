"""One line of the record of decisions. `docs/manifest.md` describes the format.

A decision names the recordings that it is about by their content, so it finds its place in any
show that is made from them.
"""

import getpass
import json
import os
import secrets
from base64 import b64decode
from collections.abc import Mapping, Sequence
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from pathlib import Path
from typing import Any

from splitter.analysis.matching.fingerprints import Fingerprint
from splitter.archive.index import stamp_of
from splitter.archive.manifest import Manifest, id_prefix
from splitter.archive.manifest_files import own_files, parse_segments
from splitter.sources.file_hash import shift_between
from splitter.textfiles.webvtt import Cue
from splitter.values.broadcast import LoggerFile
from splitter.values.intervals import Interval, shifted
from splitter.values.results import Segment, as_data

CHOICES = ("cuts", "redetect", "approve", "hold")  # each settles a show's segments and its hold
_OF_A_SHOW = (*CHOICES, "withdraw", "repeat", "transcript", "notes", "date", "clean", "spot")
_OF_ANOTHER = ("undo", "everywhere", "signature", "spared")
_OF_THE_ARCHIVE = ("archive", "copy", "adopt")

signed_in: ContextVar[str | None] = ContextVar("signed_in", default=None)
"""Who decides, if that is not the user who runs the program."""
acting: ContextVar[str] = ContextVar("acting", default="")
"""The id of the action at the desk that is being carried out."""


@dataclass(frozen=True, kw_only=True)
class Decision:
    """About the `stretches` of a `show`, which is described as it then was; or `about` another."""

    kind: str
    id: str = field(default_factory=lambda: secrets.token_hex(6))
    previous: str = ""  # the `link` of the line before it. Release 1 wrote none
    who: str | None = None
    when: str | None = None
    action: str = ""
    about: str | None = None
    show: str = ""
    manifest: str = ""
    audio: tuple[int, str | None] | None = None  # the track and the channels
    recordings: tuple[LoggerFile, ...] = ()
    duration: float = 0
    segments: tuple[Segment, ...] = ()
    issued: int = 0
    edition: int = 1
    corrected: bool = False
    is_held: bool = False
    files: Mapping[str, str] = field(default_factory=dict)
    replaced: Mapping[str, str] = field(default_factory=dict)  # the files that it did away with
    stretches: tuple[Interval, ...] = ()
    cues: tuple[Cue, ...] = ()
    signature: str = ""
    outline: str = ""
    spared: tuple[str, ...] | None = None
    is_everywhere: bool = False
    is_hole: bool = False  # the talk round this takedown stays one segment
    title: str = ""
    is_untitled: bool = False  # an empty `title` alone leaves the title as it is
    notes: str = ""
    date: str = ""
    spot: tuple[str, str] | None = None  # its file's name and SHA-256
    address: str = ""  # of a copy
    folder: str = ""  # of which that is a copy, below the root
    place: str = ""  # that folder's whole path
    missing: tuple[str, ...] = ()  # links whose loss a person has accepted

    @property
    def link(self) -> str:
        """It stands for this line and all before it, however an editor has saved them."""
        return stamp_of((self.previous, self.id))[:16]

    @classmethod
    def now(cls, kind: str, **facts: Any) -> "Decision":
        who = signed_in.get()
        with suppress(OSError, KeyError, ImportError):
            who = who or os.environ.get("SUDO_USER") or getpass.getuser()
        when = datetime.now().astimezone().isoformat(timespec="seconds")
        return replace(cls(kind=kind, who=who, when=when, action=acting.get()), **facts)

    def shift_to(self, recordings: Sequence[LoggerFile]) -> float | None:
        """From its clock to that of a show with these recordings. None if they share none."""
        return shift_between(self.recordings, recordings)

    def stretches_in(self, manifest: Manifest) -> tuple[Interval, ...]:
        """On the clock that its show has now."""
        return shifted(self.stretches, self.shift_to(manifest.recordings) or 0)


def describe(kind: str, manifest: Manifest, name: str, **facts: Any) -> Decision:
    """A decision on the show as it is. `name` is its manifest's, below the root."""
    result = manifest.result
    segments = (
        Segment(s.start, s.end, number=s.number, title=s.title, holes=s.holes, cleaned=s.cleaned,
                path=s.path and Path(s.path.name))
        for s in sorted([*result.segments, *manifest.withdrawn])
    )  # fmt: skip
    show = {
        "id": id_prefix(manifest.identity) + secrets.token_hex(4),
        "show": manifest.identity,
        "manifest": name,
        "audio": manifest.audio,
        "recordings": tuple(replace(r, path=Path(r.path.name)) for r in manifest.recordings),
        "duration": result.duration,
        "segments": (*segments,),
        "issued": manifest.issued,
        "corrected": result.corrected,
        "edition": manifest.edition,
        "is_held": result.held,
        "files": manifest.files,
    }
    return Decision.now(kind, **show | facts)


def to_line(decision: Decision) -> str:
    return json.dumps(_without_blanks(as_data(decision, str))) + "\n"


def _without_blanks(value: Any) -> Any:
    if isinstance(value, dict):
        said = (
            item
            for item in value.items()
            if item[1] not in (None, "", [], {}) or item == ("spared", [])
        )
        return {key: _without_blanks(part) for key, part in said if part is not False}
    return [*map(_without_blanks, value)] if isinstance(value, list) else value


def _recording(data: dict[str, Any]) -> LoggerFile:
    size, modified_ns = int(data["size"]), int(data["modified_ns"])
    return LoggerFile(
        Path(data["path"]), float(data["start"]), size, modified_ns, data.get("sampled", "")
    )


def parse_decision(data: dict[str, Any]) -> Decision:
    needs = {"show": _OF_A_SHOW, "about": _OF_ANOTHER, "id": _OF_THE_ARCHIVE}
    if not any(data["kind"] in kinds and data[key] for key, kinds in needs.items()):
        raise ValueError(data["kind"])
    if data["kind"] == "signature":
        Fingerprint(data["about"], data["signature"]).check()
        b64decode(data.get("outline", ""), validate=True)
    if data["kind"] == "date" and date.fromisoformat(data["date"]).isoformat() != data["date"]:
        raise ValueError(data["date"])
    known = {key: data[key] for key in data.keys() & Decision.__dataclass_fields__}
    recordings, stretches = data.get("recordings", ()), data.get("stretches", ())
    read = {
        "id": data["id"],
        "duration": float(data.get("duration", 0)),
        "issued": int(data.get("issued", 0)),
        "edition": int(data.get("edition", 1)),
        "files": own_files(data.get("files", {})),
        "replaced": own_files(data.get("replaced", {})),
        "missing": tuple(data.get("missing", ())),
        "audio": data.get("audio") and tuple(data["audio"]),
        "spot": data.get("spot") and (str(data["spot"][0]), str(data["spot"][1])),
        "recordings": tuple(map(_recording, recordings)),
        "segments": parse_segments(data.get("segments", ()), Path()),
        "stretches": tuple(Interval(float(s["start"]), float(s["end"])) for s in stretches),
        "cues": tuple(Cue(c["start"], c["end"], c.get("text", "")) for c in data.get("cues", ())),
    }
    if data["kind"] == "withdraw" and not stretches:
        raise ValueError(data["id"])
    return Decision(**known | read)
