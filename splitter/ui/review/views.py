"""What a show's page is told."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from splitter.archive.archive import Archive
from splitter.archive.decision import Decision
from splitter.archive.identity import if_restored
from splitter.archive.index import stamp_of, state_of
from splitter.archive.manifest import ALL_OF_IT, Manifest
from splitter.archive.outputs import with_cuts
from splitter.archive.transcripts import as_aired, words_in
from splitter.archive.verdict import verdict
from splitter.pipeline.doubts import worth_hearing
from splitter.pipeline.own_spots import spots_from
from splitter.transcription.timing import WordTimes, guessed_words
from splitter.ui.review.messages import for_staff
from splitter.uploading.mirror import still_public
from splitter.values.cutlist import SPOT
from splitter.values.intervals import Interval, merged
from splitter.values.results import as_json, shifted_segments, sounding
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


def show_view(archive: Archive, stored: Manifest) -> dict[str, Any]:
    manifest, decisions = _to_edit(archive, stored), archive.decisions()
    result, holes = (
        manifest.result,
        merged([*manifest.holes, *decisions.holes_among(manifest.takedowns)]),
    )
    return (
        as_json(result, lambda path: path.name)
        | state_of_show(archive, stored)
        | {
            "warnings": [*map(for_staff, result.warnings)],
            "sounding": [*map(asdict, sounding(*result.segments))],
            "default_title": manifest.default_title,
            "overview": asdict(manifest.overview) | {"landmarks": None},
            "holes": [*map(asdict, holes)],
            "beds": [*map(asdict, manifest.beds)],
            "doubts": doubts_in(manifest),
            "notes": manifest.notes,
            "sound": stored.name_of_sound,
            "has_spots": bool(manifest.settings.spots),
            "spots": _spots(archive, manifest),
            "cues": [*_cues(manifest)],
            "history": [*_history(archive, stored)][::-1],
        }
    )


def state_of_show(archive: Archive, stored: Manifest) -> dict[str, Any]:
    """Its `stamp` changes with all that a page shows."""
    manifest, last = verdict(stored, archive.decisions()), last_decision(archive, stored)
    facts = {
        "revision": revision_of(archive, stored),
        "editor": last and last.who,
        "takedown": next(reversed(manifest.whole_takedowns), None),
        "still_public": bool(manifest.takedowns) and manifest.identity in still_public(archive),
    }
    deeds = len([*_decided(archive, stored)])
    return facts | {"stamp": stamp_of((facts, deeds, state_of(stored.path.stat())))[:16]}


def _to_edit(archive: Archive, manifest: Manifest) -> Manifest:
    """A show that is withdrawn is edited as it will be when it is restored."""
    if not manifest.is_withdrawn:
        return manifest
    show = if_restored(manifest)
    holes = archive.decisions().holes_among(show.takedowns)
    return with_cuts(show, show.cut_list.bare(), show.settings.shortest_seconds, holes)


def doubts_in(manifest: Manifest) -> list[list[float]]:
    doubts = worth_hearing(manifest.result.doubtful, manifest.result.duration)
    return [[each.start, each.end] for each in doubts]


def revision_of(archive: Archive, manifest: Manifest) -> str:
    """It changes with all that a person's edits could overwrite."""
    manifest = _to_edit(archive, manifest)
    result, corrections = manifest.result, archive.decisions().of(manifest.identity, "transcript")
    titles = [result.title, result.date, *(segment.title for segment in result.segments)]
    sound = [(s.start, s.end, s.holes, s.cleaned) for s in shifted_segments(result.segments, 0.0)]
    facts = (sound, titles, manifest.notes, [each.id for each in corrections])
    return stamp_of(facts)[:16]


def last_decision(archive: Archive, manifest: Manifest) -> Decision | None:
    edits = [pair for pair in _decided(archive, manifest) if pair[0].kind != "approve"]
    return edits[-1][0] if edits else None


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
