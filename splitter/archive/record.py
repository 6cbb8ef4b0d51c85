"""The record of what people decided: one JSON object a line, and only ever added to.

`docs/manifest.md` describes the format. A decision names the recordings that it is about by their
content, so it finds its place in any show that is made from them.
"""

import codecs
import getpass
import json
import os
import secrets
import time
from base64 import b64decode
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from splitter.analysis.matching.fingerprints import Fingerprint
from splitter.archive.disk import flush, flush_folder
from splitter.archive.lock import Lock
from splitter.archive.manifest import Manifest, id_prefix
from splitter.archive.manifest_files import own_files, parse_segments
from splitter.sources.file_hash import shift_between
from splitter.textfiles.encodings import read_json_text
from splitter.textfiles.webvtt import Cue
from splitter.values.broadcast import LoggerFile
from splitter.values.errors import OutputError, SettingsError, os_errors_as
from splitter.values.intervals import Interval, shifted
from splitter.values.progress import POLL_SECONDS
from splitter.values.results import Segment, as_data

RECORD = ".splitter-decisions"
_KINDS = ("withdraw", "undo", "everywhere", "approve", "cuts", "redetect", "transcript", "notes",
          "clean", "spot")  # fmt: skip
_FINDINGS = ("signature", "spared")  # what we add to a takedown
_LARGEST_BYTES = 2**30
_WIDE = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}

signed_in: ContextVar[str | None] = ContextVar("signed_in", default=None)
"""Who decides, if that is not the user who runs the program."""


@dataclass(frozen=True, kw_only=True)
class Decision:
    """About the `stretches` of a `show`, which is described as it then was; or `about` another."""

    kind: str
    id: str = field(default_factory=lambda: secrets.token_hex(6))
    who: str | None = None
    when: str | None = None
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
    stretches: tuple[Interval, ...] = ()
    cues: tuple[Cue, ...] = ()
    signature: str = ""
    outline: str = ""
    spared: tuple[str, ...] | None = None
    is_everywhere: bool = False
    is_hole: bool = False  # the talk round this takedown stays one segment
    title: str = ""
    notes: str = ""
    spot: tuple[str, str] | None = None  # its file's name and SHA-256

    @classmethod
    def now(cls, kind: str, **facts: Any) -> "Decision":
        who = signed_in.get()
        with suppress(OSError, KeyError, ImportError):
            who = who or os.environ.get("SUDO_USER") or getpass.getuser()
        when = datetime.now().astimezone().isoformat(timespec="seconds")
        return replace(cls(kind=kind, who=who, when=when), **facts)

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


def add(root: Path, *decisions: Decision) -> None:
    """All of them or none, and on the disk when this returns."""
    record = root / RECORD
    text = "".join(json.dumps(_without_blanks(as_data(each, str))) + "\n" for each in decisions)
    with (
        os_errors_as(OutputError, record, "cannot be written"),
        _turn_at(record),
        record.open("a+b", buffering=0) as file,
    ):
        size = file.seek(0, os.SEEK_END)
        file.seek(0)
        encoding = _WIDE.get(file.read(2), "ascii")  # as an editor may have saved it
        newline = "\n".encode(encoding)
        file.seek(max(0, size - len(newline)))
        data = newline * (file.read(len(newline)) not in (b"", newline)) + text.encode(encoding)
        try:
            while data:
                data = data[file.write(data) :]
        except OSError:
            file.truncate(size)
            raise
        flush(record)
        flush_folder(root)


def _without_blanks(value: Any) -> Any:
    if isinstance(value, dict):
        said = (
            item
            for item in value.items()
            if item[1] not in (None, "", [], {}) or item == ("spared", [])
        )
        return {key: _without_blanks(part) for key, part in said if part is not False}
    return [*map(_without_blanks, value)] if isinstance(value, list) else value


@contextmanager
def _turn_at(record: Path) -> Iterator[None]:
    lock = Lock(record.with_name(f"{RECORD}-lock"))
    while not lock.try_acquire():
        os.stat(record.parent)  # raises if the archive has gone
        time.sleep(POLL_SECONDS)
    try:
        yield
    finally:
        lock.release()


def read_record(record: Path) -> tuple[list[Decision], str | None]:
    """What can be read of it, and why the rest cannot."""
    found, fault = _parse_record(record)
    if fault:
        with suppress(OSError), _turn_at(record):  # somebody may have been in the middle of a line
            return _parse_record(record)
    return found, fault


def _parse_record(record: Path) -> tuple[list[Decision], str | None]:
    remedy = "Nothing is cut or published until it is mended, or put back from a backup."
    try:
        lines = read_json_text(record, _LARGEST_BYTES).split("\n")
    except SettingsError as error:
        return [], f"{error} {remedy}"
    found, fault = [], None
    for number, line in enumerate(lines, 1):
        try:
            found += [_parse(json.loads(line))] if line.strip() else []
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            fault = fault or f"{record}, line {number}: damaged, or from a newer splitter. {remedy}"
    return found, fault


def _parse(data: dict[str, Any]) -> Decision:
    if data["kind"] not in (*_KINDS, *_FINDINGS) or not (data.get("about") or data["show"]):
        raise ValueError(data["kind"])
    if data["kind"] == "signature":
        Fingerprint(data["about"], data["signature"]).check()
        b64decode(data.get("outline", ""), validate=True)
    known = {key: data[key] for key in data.keys() & Decision.__dataclass_fields__}
    recordings, stretches = data.get("recordings", ()), data.get("stretches", ())
    read = {
        "id": data["id"],
        "files": own_files(data.get("files", {})),
        "audio": data.get("audio") and tuple(data["audio"]),
        "spot": data.get("spot") and (str(data["spot"][0]), str(data["spot"][1])),
        "recordings": tuple(LoggerFile(**r | {"path": Path(r["path"])}) for r in recordings),
        "segments": parse_segments(data.get("segments", ()), Path()),
        "stretches": tuple(Interval(float(s["start"]), float(s["end"])) for s in stretches),
        "cues": tuple(Cue(c["start"], c["end"], c.get("text", "")) for c in data.get("cues", ())),
    }
    if data["kind"] == "withdraw" and not stretches:
        raise ValueError(data["id"])
    return Decision(**known | read)
