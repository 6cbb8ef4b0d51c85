"""Carry out what a person has changed in one show. New sound is transcribed afterwards."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from splitter.archive import transcripts
from splitter.archive.archive import Archive
from splitter.archive.identity import if_restored
from splitter.archive.manifest_files import locked, manifest_at
from splitter.pipeline import own_spots, takedown, telltales
from splitter.pipeline.enforcing import enforce_show
from splitter.pipeline.request import Request
from splitter.pipeline.revisiting import find_show, recut
from splitter.pipeline.words import rewrite_words
from splitter.textfiles.webvtt import Cue
from splitter.values.errors import RecordingError, SettingsError
from splitter.values.intervals import Interval, merged, within
from splitter.values.progress import Tracker
from splitter.values.results import Segment, has_sound_of, sounding

_SHORTEST_HOLE_SECONDS = 0.1


@dataclass(frozen=True, kw_only=True)
class Edits:
    """What is None, or an empty list, stays as it is. Times are on the show's clock.

    The music is taken out of the `beds`, and the `cues` replace the words at their times. The
    show's own spots are taken back where it is cut or `freed`.
    """

    cuts: Sequence[Segment] | None = None
    beds: Sequence[Interval] = ()
    spot: Interval | None = None
    freed: Sequence[Interval] = ()
    cues: Sequence[Cue] = ()
    title: str | None = None
    date: str | None = None
    notes: str | None = None


def apply(
    archive: Archive, path: Path, edits: Edits, source: Path | None, tracker: Tracker
) -> None:
    """Cuts that are impossible, or whose recording is gone, are found before anything changes.

    A title or a date needs the recording only for the MP3 files' tags.
    """
    manifest = manifest_at(path)
    request = replace(Request.of(manifest.settings, cuts=edits.cuts), later=True)
    show = None
    if edits.cuts is not None or edits.title is not None or edits.date:
        with suppress(*[RecordingError] * (edits.cuts is None)):
            show = find_show(manifest, source, tracker)
    _change_text(archive, path, edits, tracker)
    if edits.beds:
        archive.decide("clean", manifest, stretches=(*edits.beds,))
    own_spots.take_back(archive, manifest, merged([*(edits.cuts or ()), *edits.freed]), tracker)
    if edits.spot:
        own_spots.add_spot(archive, manifest, edits.spot, source, tracker)
    if show:
        recut(manifest, show, tracker, request)


def _change_text(archive: Archive, path: Path, edits: Edits, tracker: Tracker) -> None:
    with locked(path, tracker) as (manifest, space):
        archive.check()
        manifest = enforce_show(manifest, archive, space, tracker)
        heard = sounding(*if_restored(manifest).result.segments)
        if covered := merged(part for cue in edits.cues for part in within(heard, cue)):
            manifest = transcripts.record_corrections(archive, manifest)
            said = tuple(cue for cue in edits.cues if cue.text)
            files, takedowns = {**manifest.files}, archive.decisions().takedowns
            for line in filter(None, map(takedowns.get, manifest.whole_takedowns)):
                files |= line.files  # which an undo brings back, and must then correct
            archive.decide("transcript", manifest, stretches=(*covered,), cues=said, files=files)
            words = transcripts.words_in(manifest.result)
            manifest = rewrite_words(manifest, words, archive, space)
        if edits.date:
            archive.decide("date", manifest, date=edits.date)
        if edits.title is not None or edits.notes is not None:
            notes = manifest.notes if edits.notes is None else edits.notes
            title, is_untitled = edits.title or "", edits.title == ""
            archive.decide("notes", manifest, title=title, is_untitled=is_untitled, notes=notes)
        enforce_show(manifest, archive, space, tracker)


def cut_out(
    path: Path,
    hole: Interval,
    source: Path | None,
    on_gone: Callable[[str, list[str]], object],
    tracker: Tracker,
    *,
    keeps_titles: bool = False,
) -> None:
    """A takedown of some words. Their segment goes at once, and then comes back without them.

    In between, `on_gone` is given the takedown's id, and the titles that went with the words.
    """
    archive = Archive.around(manifest := manifest_at(path))
    is_heard = any(has_sound_of(each, [hole]) for each in if_restored(manifest).result.segments)
    if not (is_heard and _SHORTEST_HOLE_SECONDS <= hole.duration <= manifest.result.duration):
        raise SettingsError("That stretch is too short, or is in none of the show's segments.")
    show, words = find_show(manifest, source, tracker), transcripts.words_in(manifest.result)
    titles = [] if keeps_titles else telltales.telltales(archive, manifest, hole)
    manifest = telltales.remove(archive, manifest, titles)
    on_gone(takedown.withdraw(manifest, hole, tracker, is_hole=True), titles)
    recut(manifest, show, tracker, replace(Request.of(manifest.settings), words=words, later=True))
