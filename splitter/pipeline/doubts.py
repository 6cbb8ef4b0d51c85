"""The moments of a show that a person should hear before it is published, and their answers."""

from collections.abc import Sequence
from pathlib import Path

from splitter.archive.archive import Archive
from splitter.archive.manifest import Manifest
from splitter.archive.manifest_files import manifest_at
from splitter.archive.workspace import workspace
from splitter.pipeline import editing, takedown
from splitter.pipeline.revisiting import open_reader
from splitter.rendering.excerpt import save_wav
from splitter.values.cutlist import LOGGED
from splitter.values.intervals import Interval, merged, within, without
from splitter.values.progress import Tracker
from splitter.values.results import Note, Result, Segment, has_sound_of, sounding

_LEAD_SECONDS, _WORTH_KEEPING_SECONDS, _SLIVER_SECONDS = 1.5, 1, 0.1
_MAY_BE_TALK = ("bed", "unsure", "too short", LOGGED)


def worth_hearing(doubts: Sequence[Interval], duration: float) -> list[Interval]:
    """With a moment before and after each."""
    wider = (Interval(each.start - _LEAD_SECONDS, each.end + _LEAD_SECONDS) for each in doubts)
    return within(merged(wider), Interval(0, duration))


def lost_talk(result: Result) -> list[Note]:
    """What was left out between the segments and may be talk, apart from the doubts."""
    others = merged([*result.segments, *result.doubtful])
    return [
        Note(part.start, part.end, note.reason)
        for note in result.dropped
        if note.reason in _MAY_BE_TALK
        for part in without([note], others)
        if part.duration >= _WORTH_KEEPING_SECONDS
    ]


def save_excerpts(manifest: Manifest, folder: Path, tracker: Tracker) -> list[Path]:
    """A WAV file for each doubt, and then for each lost talk as it would be kept.

    They may hold music.
    """
    result, files = manifest.result, list[Path]()
    doubts = [
        (worth_hearing([each], result.duration)[0], manifest.beds) for each in result.doubtful
    ]
    lost = [(each, _to_clean(manifest, [each])) for each in lost_talk(result)]
    with (
        open_reader(manifest, None, tracker) as reader,
        workspace(folder, "doubt", tracker) as space,
    ):
        for number, (stretch, beds) in enumerate([*doubts, *lost], 1):
            name = space.free_name(f"doubt-{number:02d}", ".wav")
            save_wav(space.stage(name), reader, stretch, beds, manifest.plays)
            files.append(folder.absolute() / name)
        space.commit()
    return files


def settle(
    path: Path, talk: Sequence[Interval], music: Sequence[Interval], tracker: Tracker
) -> None:
    """Keep the `talk` and cut the `music`, which has the last word. Twice is the same as once.

    Talk that was cut as music, at just that place, comes back. New sound has no words yet.
    """
    archive = Archive.around(manifest_at(path))
    for stretch in {*talk} - {*music}:
        for line in archive.decisions().of(manifest_at(path).identity, "withdraw"):
            is_it = line.is_hole and [*line.stretches] == [stretch]
            if is_it and line.id in archive.decisions().takedowns:
                takedown.undo(manifest_at(path), line.id, None, tracker, later=True)
    manifest = manifest_at(path)
    known = merged([*sounding(*manifest.result.segments), *manifest.taken_down, *music])
    wanted = within(merged(talk), Interval(0, manifest.result.duration))
    if new := [part for part in without(wanted, known) if part.duration > _SLIVER_SECONDS]:
        edits = editing.Edits(cuts=_widened(manifest, new), beds=_to_clean(manifest, new))
        editing.apply(archive, path, edits, None, tracker)
    for stretch in music:
        if any(has_sound_of(each, [stretch]) for each in manifest_at(path).result.segments):
            editing.cut_out(path, stretch, None, lambda *_: None, tracker)


def _to_clean(manifest: Manifest, talk: Sequence[Interval]) -> Sequence[Interval]:
    """Talk that was left out mostly has music under it, which goes unless beds are licensed."""
    return () if manifest.settings.keep_beds else talk


def _widened(manifest: Manifest, new: Sequence[Interval]) -> list[Segment]:
    """The segments with the new talk added.

    A hole stays silent while a segment encloses it, so a segment is divided where the new talk
    lies in a hole.
    """
    old, opened = manifest.result.segments, [h for h in manifest.holes if within(new, h)]
    parts = merged([*without(old, opened), *new])
    return [
        Segment(part.start, part.end, title=next((s.title for s in old if within([s], part)), None))
        for part in without(parts, [Interval(hole.end, hole.end) for hole in opened])
        if part.duration > _SLIVER_SECONDS
    ]
