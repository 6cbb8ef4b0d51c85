"""What a show's page is told."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from splitter.archive.archive import Archive
from splitter.archive.decision import Decision
from splitter.archive.index import stamp_of
from splitter.archive.manifest import ALL_OF_IT, Manifest
from splitter.archive.transcripts import as_aired, words_in
from splitter.pipeline.doubts import worth_hearing
from splitter.pipeline.own_spots import spots_from
from splitter.transcription.timing import WordTimes, guessed_words
from splitter.values.cutlist import SPOT
from splitter.values.intervals import Interval, merged
from splitter.values.results import as_json, sounding
from splitter.values.text import clock_time, plain

_DEEDS = {
    "approve": "approved it",
    "cuts": "changed the cuts or their titles",
    "redetect": "had it cut afresh",
    "transcript": "corrected the words of {}",
    "notes": "changed the title or the notes",
    "date": "set the date",
    "clean": "had the music taken out of {}",
    "spot": "made a spot of {}",
    "withdraw": "withdrew {}",
    "everywhere": "withdrew {} from all shows",
    "undo": "put back {}",
}


def show_view(archive: Archive, manifest: Manifest) -> dict[str, Any]:
    result, decisions = manifest.result, archive.decisions()
    holes = merged([*manifest.holes, *decisions.holes_among(manifest.takedowns)])
    return as_json(result, lambda path: path.name) | {
        "overview": asdict(manifest.overview) | {"landmarks": None},
        "holes": [*map(asdict, holes)],
        "beds": [*map(asdict, manifest.beds)],
        "doubts": doubts_in(manifest),
        "notes": manifest.notes,
        "sound": manifest.name_of_sound,
        "revision": revision_of(archive, manifest),
        "has_spots": bool(manifest.settings.spots),
        "spots": _spots(archive, manifest),
        "cues": [*_cues(manifest)],
        "history": [*_history(archive, manifest)][::-1],
    }


def doubts_in(manifest: Manifest) -> list[list[float]]:
    doubts = worth_hearing(manifest.result.doubtful, manifest.result.duration)
    return [[each.start, each.end] for each in doubts]


def revision_of(archive: Archive, manifest: Manifest) -> str:
    """It changes with all that a person's edits could overwrite."""
    result, corrections = manifest.result, archive.decisions().of(manifest.identity, "transcript")
    titles = [result.title, result.date, *(segment.title for segment in result.segments)]
    facts = (manifest.name_of_sound, titles, manifest.notes, [each.id for each in corrections])
    return stamp_of(facts)[:16]


def last_editor(archive: Archive, manifest: Manifest) -> str | None:
    edits = [pair for pair in _decided(archive, manifest) if pair[0].kind != "approve"]
    return edits[-1][0].who if edits else None


def _spots(archive: Archive, manifest: Manifest) -> dict[str, str]:
    """Whether each of its spots is its `own`, one of the `station`, or `gone` from the folder."""
    own = {each.spot[0] for each in spots_from(archive, manifest) if each.spot}
    names = {note.name for note in manifest.result.dropped if note.reason == SPOT and note.name}
    folder = manifest.settings.spots
    there = {name for name in names if folder and Path(folder, name).exists()}
    return {n: "gone" if n not in there else "own" if n in own else "station" for n in names}


def _cues(manifest: Manifest) -> Iterator[dict[str, Any]]:
    times = WordTimes.parse(manifest.word_times)
    for segment, said in words_in(manifest.result).items():
        for cue in as_aired(segment, said.cues):
            timed = times.words_of(cue, sounding(segment))
            words = [[round(w.start, 2), round(w.end, 2)] for w in timed or guessed_words(cue)]
            yield asdict(cue) | {"words": words, "is_timed": bool(timed)}


def _decided(archive: Archive, manifest: Manifest) -> Iterator[tuple[Decision, Decision]]:
    """Each decision on the show, with itself or the one that it is about."""
    decisions = archive.decisions().all
    for each in decisions.values():
        subject = decisions.get(each.about or "", each)
        if each.kind in _DEEDS and (
            subject.show == manifest.identity or subject.id in manifest.takedowns
        ):
            yield each, subject


def _history(archive: Archive, manifest: Manifest) -> Iterator[dict[str, Any]]:
    for each, subject in _decided(archive, manifest):
        is_own, holds = subject.show == manifest.identity, subject.id in manifest.takedowns
        places = subject.stretches_in(manifest) if is_own else manifest.takedowns[subject.id]
        deed = _DEEDS[each.kind].format(_told(places) if places else "")
        yield {
            "who": plain(each.who or "Somebody"),
            "when": each.when,
            "what": deed if is_own else f"{deed}, in {plain(subject.manifest)}",
            "takedown": each.id if each is subject and is_own and holds else None,
        }


def _told(places: tuple[Interval, ...]) -> str:
    if places[0].duration > ALL_OF_IT.end:
        return "the whole show"
    return f"{clock_time(max(0, places[0].start))} to {clock_time(places[-1].end)}"
