"""Search the shows that are already cut for withdrawn sound."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

from splitter.analysis.matching.fingerprints import Fingerprint
from splitter.analysis.matching.outlines import LIKELY, POSSIBLE, Outline
from splitter.archive.archive import Archive
from splitter.archive.identity import to_restore
from splitter.archive.manifest import Manifest
from splitter.archive.manifest_files import manifest_at
from splitter.archive.record import Decision, add
from splitter.pipeline.enforcing import listen, take_out
from splitter.pipeline.revisiting import find_show, recut
from splitter.values.errors import RecordingError, noting
from splitter.values.intervals import Interval, merged, total, within
from splitter.values.progress import Tracker
from splitter.values.results import Segment, sounding, time_aired

_MOST_LONG_SHOTS = 40  # segments that are listened to, though their waveforms are hardly alike

Found = dict[Path, dict[str, list[Interval]]]
"""By manifest, and then by takedown."""


def screen(archive: Archive, faults: list[str], tracker: Tracker) -> list[Path]:
    """Each show is searched once for each takedown. Returns the manifests that lose talk.

    A show that has the sound when it is first looked for is spared, unless it is to go everywhere.
    What goes wrong is added to the `faults`.
    """
    takedowns = {
        f"{each.id} {each.is_everywhere} {bool(each.signature)}": each
        for each in archive.decisions().takedowns.values()
    }
    if not takedowns:
        return []
    shows = {f"{s.name} {s.state}": s.name for s in archive.summaries(afresh=True) if not s.fault}
    known, searched = map(set, archive.index.get("screened", "") or ((), ()))
    new = [takedown for key, takedown in takedowns.items() if key not in known]
    work = {
        archive.path_of(name): wanted
        for key, name in shows.items()
        if (wanted := new if key in searched else [*takedowns.values()])
    }
    spared: dict[str, list[str]] = {t.id: [] for t in new if t.spared is None and t.signature}
    changed, troubles = list[Path](), list[str]()
    for path, found in _search(archive, work, troubles, tracker).items():
        with noting(troubles):
            manifest = manifest_at(path)
            kept = {id_ for id_ in found if _may_keep(archive, manifest, id_)}
            for id_ in found.keys() & spared.keys():
                spared[id_].append(manifest.identity)
            if gone := {id_: places for id_, places in found.items() if id_ not in kept}:
                changed.append(path)
                _take_out(archive, manifest, gone, replace(tracker, callback=None))
    with noting(troubles):
        for id_, identities in spared.items():
            add(archive.root, Decision(kind="spared", about=id_, spared=(*identities,)))
    if not troubles:
        archive.index.put("screened", [("", "", [[*takedowns], [*shows]])])
    faults += troubles
    return changed


def spared_by(archive: Archive, id_: str) -> Iterator[Path]:
    """The manifests of the shows that keep what a takedown has taken."""
    takedown = archive.decisions().takedowns.get(id_)
    for identity in (takedown.spared or ()) if takedown and not takedown.is_everywhere else ():
        yield from (archive.path_of(each.name) for each in archive.having(identity))


def _may_keep(archive: Archive, manifest: Manifest, id_: str) -> bool:
    """It had the sound first, or a person has put talk back into it."""
    decisions = archive.decisions()
    if not (takedown := decisions.takedowns.get(id_)):
        return True
    is_restored = any(d.id in decisions.undone for d in decisions.of(manifest.identity, "withdraw"))
    had_it = takedown.spared is None or manifest.identity in takedown.spared
    return not takedown.is_everywhere and (had_it or is_restored)


def _take_out(
    archive: Archive, manifest: Manifest, gone: Mapping[str, list[Interval]], tracker: Tracker
) -> None:
    """Whole segments go at once. The rest of each comes back, once its recording is there."""
    places = {i: (*merged([*at, *manifest.takedowns.get(i, ())]),) for i, at in gone.items()}
    take_out(archive, manifest.path, places, tracker)
    manifest = manifest_at(manifest.path)
    with suppress(RecordingError):
        if to_restore(manifest, manifest.takedowns):
            recut(manifest, find_show(manifest, None, tracker), tracker)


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
            # The talk round a hole is in its fingerprint, and stays where the hole was cut.
            for each in (t for t in takedowns if not (t.is_hole and t.id in manifest.takedowns)):
                places = [p for p in shared.get(each.id, ()) if total(within(heard, p)) > 1]
                if places:
                    found[path][each.id] += places
                rest = [segment for segment in segments if not within(places, segment)]
                scores = zip(
                    outline(each.outline).scores(manifest.overview, rest), rest, strict=True
                )
                # A show that came after the takedown has been listened to when it was cut.
                least = POSSIBLE if each.spared is None or each.is_everywhere else LIKELY
                leads += [(score, path, s, each) for score, s in scores if score > least]
    leads.sort(key=lambda lead: -lead[0])
    for _, path, segment, each in leads[
        : sum(lead[0] > LIKELY for lead in leads) + _MOST_LONG_SHOTS
    ]:
        with noting(faults):
            is_there = segment.path and segment.path.exists()
            fingerprint = Fingerprint(each.id, each.signature)
            for match in (
                listen(segment.path, fingerprint, tracker) if segment.path and is_there else ()
            ):
                start, end = (time_aired(segment, edge) for edge in (match.start, match.end))
                found[path][each.id].append(Interval(round(start, 3), round(end, 3)))
    return found
