"""Search the shows that are already cut for withdrawn sound."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

from splitter.analysis.matching.outlines import LIKELY, POSSIBLE, Outline
from splitter.archive.archive import Archive, Summary
from splitter.archive.decision import Decision, describe
from splitter.archive.identity import to_restore
from splitter.archive.index import stamp_of
from splitter.archive.manifest import Manifest
from splitter.archive.manifest_files import manifest_at
from splitter.archive.record import RECORD, add
from splitter.archive.withdrawn import find_kept
from splitter.archive.workspace import write_whole
from splitter.pipeline.revisiting import find_show, recut
from splitter.pipeline.signing import listen
from splitter.values.errors import OutputError, RecordingError, noting
from splitter.values.intervals import Interval, merged, total, within
from splitter.values.progress import Tracker
from splitter.values.results import Segment, sounding, time_aired

_PROGRESS = ".splitter-searched"
_MOST_LONG_SHOTS = 40  # segments that are listened to, though their waveforms are hardly alike

Found = dict[Path, dict[str, list[Interval]]]
"""By manifest, and then by takedown."""


def screen(archive: Archive, faults: list[str], tracker: Tracker) -> list[Path]:
    """Each show is searched once for each takedown. Returns the manifests that are to lose talk.

    What is found goes on record. What goes wrong is added to the `faults`.
    """
    takedowns = {
        f"{each.id} {each.is_everywhere} {bool(each.signature)}": each
        for each in archive.decisions().takedowns.values()
    }
    if not takedowns:
        return []
    shows = {_key_of(each): each.name for each in archive.summaries() if not each.fault}
    known, searched = _read_progress(archive) or _guess_progress(archive, takedowns)
    new = [takedown for key, takedown in takedowns.items() if key not in known]
    work = {
        archive.path_of(name): wanted
        for key, name in shows.items()
        if (wanted := new if key in searched else [*takedowns.values()])
    }
    spared: dict[str, list[str]] = {t.id: [] for t in new if t.spared is None and t.signature}
    repeats, troubles = list[Decision](), list[str]()
    for path, found in _search(archive, work, troubles, tracker).items():
        with noting(troubles):
            manifest, name = manifest_at(path), archive.name_of(path)
            for id_, places in found.items():
                if not _may_keep(archive, manifest, id_):
                    facts = {"about": id_, "stretches": (*merged(places),), "who": None}
                    repeats.append(describe("repeat", manifest, name, **facts))
                elif id_ in spared:
                    spared[id_].append(manifest.identity)
    with noting(troubles):
        ends = [
            Decision(kind="spared", about=id_, spared=(*shows,)) for id_, shows in spared.items()
        ]
        if repeats or ends:
            add(archive.root, *repeats, *ends)
    if not troubles and (work or not (archive.root / _PROGRESS).exists()):
        with suppress(OutputError):  # then they are only searched again
            write_whole(archive.root / _PROGRESS, json.dumps([[*takedowns], [*shows]]).encode())
    faults += troubles
    return [*dict.fromkeys(archive.path_of(each.manifest) for each in repeats)]


def _key_of(show: Summary) -> str:
    return stamp_of((show.name, show.identity, show.sound))[:12]


def _read_progress(archive: Archive) -> tuple[set[str], set[str]] | None:
    """Which takedowns have been looked for, and in which shows. All users share it."""
    with suppress(OSError, ValueError, TypeError):
        takedowns, shows = json.loads((archive.root / _PROGRESS).read_bytes())
        return {*takedowns}, {*shows}
    return None


def _guess_progress(archive: Archive, takedowns: dict[str, Decision]) -> tuple[set[str], set[str]]:
    """The record says which searches have ended. A show that has come since was not in them."""
    with suppress(OSError):
        ended = (archive.root / RECORD).stat().st_mtime_ns
        older = (
            s for s in archive.summaries() if archive.path_of(s.name).stat().st_ctime_ns <= ended
        )
        return {key for key in takedowns if takedowns[key].spared is not None}, {
            *map(_key_of, older)
        }
    return set(), set()


def cut_the_rest(path: Path, tracker: Tracker) -> bool:
    """What a takedown has not taken of its segments. False if there is none, or no recording."""
    manifest = manifest_at(path)
    with suppress(RecordingError):
        if to_restore(manifest, manifest.takedowns):
            recut(manifest, find_show(manifest, None, tracker), tracker)
            return True
    return False


def _may_keep(archive: Archive, manifest: Manifest, id_: str) -> bool:
    """It had the sound first, or a person has put talk back into it."""
    decisions = archive.decisions()
    if not (takedown := decisions.takedowns.get(id_)):
        return True
    is_restored = any(d.id in decisions.undone for d in decisions.of(manifest.identity, "withdraw"))
    had_it = takedown.spared is None or manifest.identity in takedown.spared
    return not takedown.is_everywhere and (had_it or is_restored)


def _kept(manifest: Manifest, places: Sequence[Interval]) -> list[Segment]:
    """Its withdrawn audio outside those places, which the undoing of another takedown returns."""
    found = (find_kept(manifest, s) for s in manifest.withdrawn if not within(places, s))
    return [segment for segment, _ in filter(None, found)]


def _search(
    archive: Archive, work: Mapping[Path, Sequence[Decision]], faults: list[str], tracker: Tracker
) -> Found:
    """By their recordings; or else by their waveforms, and then by listening."""
    found: Found = defaultdict(lambda: defaultdict(list))
    outline, leads = cache(Outline), list[tuple[float, Path, Segment, Decision]]()
    for number, (path, takedowns) in enumerate(work.items()):
        tracker.check()
        tracker.report(number / len(work))
        with noting(faults):
            manifest = manifest_at(path)
            segments, heard = manifest.result.segments, sounding(*manifest.result.segments)
            shared = archive.decisions().places_by_recording(manifest)
            known = archive.decisions().places_in(manifest)
            # The talk round a hole is in its fingerprint, and stays where the hole was cut.
            for each in (t for t in takedowns if not (t.is_hole and t.id in manifest.takedowns)):
                places = [p for p in shared.get(each.id, ()) if total(within(heard, p)) > 1]
                if places:
                    found[path][each.id] += places
                rest = [segment for segment in segments if not within(places, segment)]
                rest += _kept(manifest, known.get(each.id, ())) if each.is_everywhere else ()
                scores = zip(
                    outline(each.outline).scores(manifest.overview, rest), rest, strict=True
                )
                # A show that came after the takedown has been listened to when it was cut.
                least = (
                    POSSIBLE if each.spared is None or manifest.identity in each.spared else LIKELY
                )
                leads += [(score, path, s, each) for score, s in scores if score > least]
    leads.sort(key=lambda lead: -lead[0])
    for _, path, segment, each in leads[
        : sum(lead[0] > LIKELY for lead in leads) + _MOST_LONG_SHOTS
    ]:
        with noting(faults):
            is_there = segment.path and segment.path.exists()
            for match in listen(segment.path, each, tracker) if segment.path and is_there else ():
                start, end = (time_aired(segment, edge) for edge in (match.start, match.end))
                found[path][each.id].append(Interval(round(start, 3), round(end, 3)))
    return found
