"""The record of what people decided: one JSON object a line, and only ever added to.

`docs/manifest.md` describes the format. A decision names the recordings that it is about by their
content, so it finds its place in any show that is made from them.
"""

import getpass
import json
import os
import secrets
import time
from base64 import b64decode
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from splitter.analysis.matching.signatures import Signature
from splitter.archive.disk import flush, flush_folder
from splitter.archive.index import state_of
from splitter.archive.lock import Lock
from splitter.archive.manifest import (
    Manifest,
    Places,
    id_prefix,
    own_files,
    parse_segments,
)
from splitter.sources.fingerprint import shift_between
from splitter.textfiles.encodings import read_text
from splitter.textfiles.webvtt import Cue
from splitter.values.broadcast import LoggerFile
from splitter.values.errors import OutputError, SettingsError, os_errors_as
from splitter.values.intervals import Interval, merged, shifted, total, within
from splitter.values.progress import POLL_SECONDS
from splitter.values.results import Segment, as_data

RECORD = ".splitter-decisions"
_KINDS = ("withdraw", "undo", "everywhere", "approve", "cuts", "redetect", "transcript")
_FINDINGS = ("signature", "spared")  # what we add to a takedown
_LARGEST_BYTES = 2**30
_HAD_SECONDS = 5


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

    @classmethod
    def now(cls, kind: str, **facts: Any) -> "Decision":
        who = None
        with suppress(OSError, KeyError, ImportError):
            who = os.environ.get("SUDO_USER") or getpass.getuser()
        when = datetime.now().astimezone().isoformat(timespec="seconds")
        return replace(cls(kind=kind, who=who, when=when), **facts)

    def shift_to(self, recordings: Sequence[LoggerFile]) -> float | None:
        """From its clock to that of a show with these recordings. None if they share none."""
        return shift_between(self.recordings, recordings)


class Decisions:
    """What the records said when they were read. If one could not be, `fault` says why."""

    def __init__(self, root: Path, records: Sequence[Path]) -> None:
        self._root, self._states = root, _states_of(records)
        self.fault: str | None = None
        self.all = {each.id: each for record in self._states for each in self._read(record)}
        self.undone = {each.about for each in self.all.values() if each.kind == "undo"}
        self.takedowns: dict[str, Decision] = {}
        self._by_show: dict[str, list[Decision]] = {}
        for each in self.all.values():
            self._by_show.setdefault(each.show, []).append(each)
            if each.kind == "withdraw" and each.id not in self.undone:
                self.takedowns[each.id] = each
        for each in self.all.values():
            if takedown := self.takedowns.get(each.about or ""):
                self.takedowns[takedown.id] = _amended(takedown, each)

    def reloaded(self, records: Sequence[Path]) -> "Decisions":
        return self if _states_of(records) == self._states else Decisions(self._root, records)

    def check(self) -> None:
        if self.fault:
            raise OutputError(self.fault)

    def of(self, identity: str, *kinds: str) -> list[Decision]:
        """In order of time."""
        return [d for d in self._by_show.get(identity, ()) if not kinds or d.kind in kinds]

    def places_in(self, manifest: Manifest) -> Places:
        """Where takedowns hold in the show: those that it notes, and all of its own."""
        places = {id_: at for id_, at in manifest.takedowns.items() if id_ not in self.undone}
        for own in self.of(manifest.identity, "withdraw"):
            if own.id in self.takedowns and own.id not in places:
                places[own.id] = shifted(own.stretches, own.shift_to(manifest.recordings) or 0)
        return places

    def places_by_recording(self, manifest: Manifest) -> Places:
        """Where talk that was withdrawn from other shows lies in this one's recordings."""
        return {
            each.id: shifted(within(each.stretches, Interval(0, each.duration)), shift)
            for each in self.takedowns.values()
            if each.show != manifest.identity and each.audio == manifest.audio
            if (shift := each.shift_to(manifest.recordings)) is not None
        }

    def binding(self, found: Iterable[Places], earlier: Manifest) -> Places:
        """All that must be left out of a show, with what was `found` of takedowns in its sound.

        Another show's takedown keeps sound from being added, and takes none that this one has, or
        that a person has put back: its original must not go with a duplicate.
        """
        own = self.places_in(earlier)
        undone = (d for d in self.of(earlier.identity, "withdraw") if d.id in self.undone)
        had: list[Interval] = [*earlier.result.segments]
        had += (
            s for d in undone for s in shifted(d.stretches, d.shift_to(earlier.recordings) or 0)
        )

        def binds(id_: str, place: Interval) -> bool:
            takedown = self.takedowns.get(id_)
            is_had = total(within(had, place)) > min(_HAD_SECONDS, place.duration / 2)
            is_own = id_.startswith(id_prefix(earlier.identity)) and place in own.get(id_, ())
            return not takedown or takedown.is_everywhere or is_own or not is_had

        places: dict[str, list[Interval]] = {}
        for each in (own, *found):
            for id_, stretches in each.items():
                places.setdefault(id_, []).extend(s for s in stretches if binds(id_, s))
        return {id_: (*merged(stretches),) for id_, stretches in places.items() if stretches}

    def _read(self, record: Path) -> list[Decision]:
        for is_last_try in (False, True):
            found, fault = _parse_record(record)
            if not fault or is_last_try:
                break
            with suppress(OSError), _turn_at(record):  # somebody may be in the middle of a line
                pass
        self.fault = self.fault or fault
        below = record.parent.relative_to(self._root)
        return (
            [replace(d, manifest=(below / d.manifest).as_posix()) for d in found]
            if below.parts
            else found
        )


def _amended(takedown: Decision, later: Decision) -> Decision:
    if later.kind == "signature":
        return replace(takedown, signature=later.signature, outline=later.outline)
    if later.kind == "spared":
        return replace(takedown, spared=(*(takedown.spared or ()), *(later.spared or ())))
    return replace(takedown, is_everywhere=True)


def _states_of(records: Sequence[Path]) -> dict[Path, str]:
    states = {}
    for record in filter(os.path.lexists, records):
        states[record] = ""
        with suppress(OSError):
            states[record] = state_of(record.stat())
    return states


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
    lines = "".join(json.dumps(_without_blanks(as_data(d, str))) + "\n" for d in decisions).encode()
    with (
        os_errors_as(OutputError, record, "cannot be written"),
        _turn_at(record),
        record.open("a+b", buffering=0) as file,
    ):
        size = file.seek(0, os.SEEK_END)
        file.seek(max(0, size - 1))
        lines = lines if file.read(1) in (b"", b"\n") else b"\n" + lines
        try:
            while lines:
                lines = lines[file.write(lines) :]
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


def _parse_record(record: Path) -> tuple[list[Decision], str | None]:
    remedy = "Nothing is cut or published until it is mended, or put back from a backup."
    try:
        lines = read_text(record, _LARGEST_BYTES).split("\n")
    except SettingsError as error:
        return [], f"{error} {remedy}"
    found, fault = [], None
    for number, line in enumerate(lines, 1):
        try:
            found += [_parse(json.loads(line))] if line.strip() else []
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            fault = fault or f"{record}, line {number}: damaged, or from a newer splitter. {remedy}"
    return found, fault


def _parse(data: dict[str, Any]) -> Decision:
    if data["kind"] not in (*_KINDS, *_FINDINGS) or not (data.get("about") or data["show"]):
        raise ValueError(data["kind"])
    if data["kind"] == "signature":
        Signature(data["about"], data["signature"]).check()
        b64decode(data.get("outline", ""), validate=True)
    known = {key: data[key] for key in data.keys() & Decision.__dataclass_fields__}
    recordings, stretches = data.get("recordings", ()), data.get("stretches", ())
    read = {
        "id": data["id"],
        "files": own_files(data.get("files", {})),
        "audio": data.get("audio") and tuple(data["audio"]),
        "recordings": tuple(LoggerFile(**r | {"path": Path(r["path"])}) for r in recordings),
        "segments": parse_segments(data.get("segments", ()), Path()),
        "stretches": tuple(Interval(float(s["start"]), float(s["end"])) for s in stretches),
        "cues": tuple(Cue(c["start"], c["end"], c.get("text", "")) for c in data.get("cues", ())),
    }
    if data["kind"] == "withdraw" and not stretches:
        raise ValueError(data["id"])
    return Decision(**known | read)
