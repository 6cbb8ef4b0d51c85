"""Search audio for the library's records: a show before it is published, or any file."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from splitter.analysis.matching.recogniser import Recogniser
from splitter.analysis.matching.records import Record
from splitter.analysis.matching.removal import cut_out
from splitter.audio.decode import Decoder
from splitter.audio.pool import Cores, in_parallel
from splitter.audio.probing import probe
from splitter.rendering.sound import Sound
from splitter.sources.discovery import discover
from splitter.values.arrays import Pcm
from splitter.values.cutlist import RECORD, CutList
from splitter.values.errors import OutputError, SettingsError, noting, os_errors_as
from splitter.values.intervals import Interval
from splitter.values.progress import Tracker
from splitter.values.results import Note, Segment, playing_seconds, time_aired
from splitter.values.settings import Segmentation, Settings
from splitter.values.text import clock_time

_LEAST_EVIDENCE = 30.0
_MARGIN_SECONDS = 1.0  # a record's first and last notes are the hardest to prove


@dataclass(frozen=True)
class Find(Interval):
    record: Record


@dataclass
class Audit:
    """How many `files` were searched for how many `records`. The `faults` are of other files."""

    files: int = 0
    records: int = 0
    finds: list[tuple[Path, Find]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    def __add__(self, other: "Audit") -> "Audit":
        return Audit(
            files=self.files + other.files,
            finds=sorted(self.finds + other.finds),
            warnings=self.warnings + other.warnings,
            faults=self.faults + other.faults,
        )

    def to_json(self) -> dict[str, Any]:
        finds = [
            {
                "file": str(file),
                "start": find.start,
                "end": find.end,
                "length": round(find.duration, 3),
                "record": find.record.name,
                "title": find.record.title,
                "artist": find.record.artist,
            }
            for file, find in self.finds
        ]
        counts = {"files": self.files, "records": self.records}
        return counts | {"finds": finds, "warnings": self.warnings, "errors": self.faults}


def finds_in(
    audio: Iterable[Pcm], rate: int, recogniser: Recogniser, *, only_alone: bool = False
) -> list[Find]:
    matcher = recogniser.matcher(rate, spots=False)
    for block in audio:
        matcher.feed(block)
    return [
        Find(part.start, part.end, each.record)
        for each in recogniser.recognise(matcher).records
        if each.evidence >= _LEAST_EVIDENCE
        for part in (each.alone if only_alone else each.heard)
    ]


def audit_folder(folder: Path, settings: Settings, tracker: Tracker) -> Audit:
    """What is hidden is not public, and is passed over. `folder` may be a single file."""
    with os_errors_as(SettingsError, folder, "cannot be read"):
        folder.stat()
    settings, done = replace(settings, spots=None), Audit()
    indexing, searching = tracker.divide([1, 1])
    with Recogniser(settings, indexing) as recogniser:
        if not (records := len(recogniser.libraries["library"])):
            raise SettingsError(f"{settings.library}: holds no records, so nothing can be proven.")
        done.warnings += (fault for each in recogniser.libraries.values() for fault in each.faults)
        known = [str(each.folder) for each in recogniser.libraries.values()]
        if not (found := discover([folder], folder, lambda _: (), known)):
            raise SettingsError(f"{folder}: holds no audio, so nothing is proven. Is it mounted?")
        done.faults += (each.problem for each in found if each.problem)
        files, searching = [f.source for f in found if not f.problem], searching.doing("auditing")
        if (count := min(len(files), Cores(settings.jobs).count)) < 2:
            return replace(done + _search(files, recogniser, searching), records=records)

    def search(share: Sequence[Path], tracker: Tracker) -> Audit:
        with Recogniser(settings, replace(tracker, callback=None)) as own:
            return _search(share, own, tracker)

    tasks = [partial(search, files[first::count]) for first in range(count)]
    return replace(sum(in_parallel(tasks, [1] * count, count, searching), done), records=records)


def _search(files: Sequence[Path], recogniser: Recogniser, tracker: Tracker) -> Audit:
    done = Audit()
    for file, part in zip(files, tracker.divide([1] * len(files)), strict=True):
        with noting(done.faults, OutputError), Decoder(heard := probe(file, part), part) as decoder:
            done.finds += ((file, find) for find in finds_in(decoder, heard.rate, recogniser))
            done.warnings += (f"{file}: {warning}" for warning in decoder.warnings())
            done.files += 1
        part.report(1)
    return done


def audited(
    found: CutList, sound: Sound, recogniser: Recogniser, settings: Segmentation, tracker: Tracker
) -> CutList:
    """Without whatever its segments, as they will sound, still have of the library's records."""
    notes: list[Note] = []
    shortest = 0 if found.corrected else settings.shortest_seconds
    parts = tracker.divide([*map(playing_seconds, found.segments)])
    for segment, part in zip(found.segments, parts, strict=True):
        search = partial(_notes_in, segment, sound, recogniser, settings, shortest)
        notes += sound.reader.attempt(search)
        part.report(1)
    warnings = (
        f"The audit found {note.name} from {clock_time(note.start)} to {clock_time(note.end)}, "
        "and that is cut."
        for note in notes
    )
    cut = cut_out(found, notes, None, settings)
    return replace(cut, warnings=(*dict.fromkeys([*cut.warnings, *warnings]),)) if notes else found


def _notes_in(
    segment: Segment, sound: Sound, recogniser: Recogniser, settings: Segmentation, shortest: float
) -> list[Note]:
    """What lies between two finds, or beside one, goes with them if it is under `shortest`."""
    audio, length = sound.of(segment), playing_seconds(segment)
    finds = sorted(finds_in(audio, sound.reader.rate, recogniser, only_alone=settings.keep_beds))
    notes, start = [], 0.0
    for find, following in zip(finds, [*(each.start for each in finds[1:]), length], strict=False):
        first, last = find.start - _MARGIN_SECONDS, find.end + _MARGIN_SECONDS
        first = max(0, first) if first - start >= shortest else start
        start = last if following - last >= shortest else max(last, following)
        edges = [round(time_aired(segment, each), 3) for each in (first, start)]
        notes += [Note(edges[0], edges[1], RECORD, find.record.name)] * (edges[0] < edges[1])
    return notes
