"""Put a takedown or its undoing on record. `enforce` carries it out, now or in any later run."""

from dataclasses import replace
from pathlib import Path

from splitter.archive import withdrawn
from splitter.archive.archive import Archive
from splitter.archive.decision import Decision, describe
from splitter.archive.decisions import Decisions
from splitter.archive.manifest import ALL_OF_IT, Manifest
from splitter.archive.manifest_files import manifest_at, read_stored
from splitter.archive.names import files_of, list_folder
from splitter.archive.record import RECORD, add
from splitter.archive.refiling import hide
from splitter.archive.workspace import HELD
from splitter.pipeline.enforcing import enforce
from splitter.pipeline.filing import held_notice
from splitter.pipeline.request import Request
from splitter.pipeline.revisiting import find_show, recut
from splitter.pipeline.screening import screen
from splitter.pipeline.signing import sign
from splitter.values.errors import OutputError, RecordingError, is_for_want_of_room, noting
from splitter.values.intervals import Interval, merged, total, within, without
from splitter.values.progress import Tracker
from splitter.values.results import Segment, has_sound_of
from splitter.values.text import address_safe, quoted

_SAME_SECONDS = 0.01


def find_talk(file: Path) -> tuple[Manifest, Segment | None]:
    """A manifest or an episode stands for its whole show. An MP3 need not exist any more."""
    if file.suffix.lower() == ".json":
        return manifest_at(file), None
    folder = file.parent.parent if file.parent.name == HELD else file.parent
    paths = (folder / name for name in list_folder(folder) if name.endswith(".json"))
    for path in sorted(paths, key=lambda path: -len(path.stem)):
        is_named = file.name.startswith((path.stem, address_safe(path.stem)))
        if is_named and (stored := read_stored(path)):
            manifest, numbers = stored[0], files_of(path, names=[file.name])
            for segment in (*manifest.result.segments, *manifest.withdrawn):
                if numbers.get(file.name) == segment.number or file == segment.transcript:
                    return manifest, segment
            if file.name in numbers and numbers[file.name] is None:
                return manifest, None
    raise OutputError(f"{file}: neither a segment nor a manifest that splitter wrote.")


def withdraw(
    manifest: Manifest,
    talk: Interval | None,
    tracker: Tracker,
    *,
    everywhere: bool = True,
    is_hole: bool = False,
) -> str:
    """That talk, or else the whole show. Returns the takedown's id. Twice is the same as once.

    The segment round a hole goes too, until the next recut brings the rest of it back.
    """
    archive = Archive.around(manifest)
    place = Interval(talk.start, talk.end) if talk else ALL_OF_IT
    struck = [segment for segment in manifest.result.segments if has_sound_of(segment, [place])]
    # Only the root's record is read before the files go, as a look at all manifests takes time.
    decisions = Decisions(archive.root, [archive.root / RECORD])
    same = (each for each in _own(manifest, decisions) if _is_at(each, manifest, place))
    facts = {"stretches": (place,), "is_hole": is_hole, "is_everywhere": everywhere}
    line = describe("withdraw", manifest, archive.name_of(manifest.path), **facts)
    try:
        if not (takedown := next(same, None)):
            _record(archive, takedown := line, manifest, struck, tracker)
        elif everywhere and not takedown.is_everywhere:
            add(archive.root, Decision.now("everywhere", about=takedown.id))
    except OutputError as error:
        raise OutputError(
            f"{error} Nothing was recorded, so the talk is NOT WITHDRAWN. Mend that, and then "
            "withdraw it again."
        ) from error
    hide(manifest, struck, archive)
    return takedown.id


def _own(manifest: Manifest, decisions: Decisions) -> list[Decision]:
    """Its takedowns that hold, in order of time."""
    ids = (each.id for each in decisions.of(manifest.identity, "withdraw"))
    return [decisions.takedowns[id_] for id_ in ids if id_ in decisions.takedowns]


def _is_at(takedown: Decision, manifest: Manifest, place: Interval) -> bool:
    places = takedown.stretches_in(manifest)
    return total([*without([place], places), *without(places, [place])]) < _SAME_SECONDS


def _record(
    archive: Archive, line: Decision, manifest: Manifest, struck: list[Segment], tracker: Tracker
) -> None:
    """On a full disk, the talk itself gives the room."""
    try:
        add(archive.root, line)
    except OutputError as error:
        if not is_for_want_of_room(error):
            raise
        signature = sign(line, manifest, tracker, None)
        withdrawn.make_room(manifest, struck)
        add(archive.root, line, *filter(None, [signature]))


def aftermath(archive: Archive, id_: str) -> tuple[list[Path], list[str]]:
    """Once it is carried out: the other shows that have lost the talk too, and warnings."""
    decisions = archive.decisions()
    if not (takedown := decisions.takedowns.get(id_)):
        return [], []
    repeats = {each.show for each in decisions.all.values() if each.about == id_} - {takedown.show}
    lost, kept = (
        sorted(
            archive.path_of(each.name) for show in shows if show for each in archive.having(show)
        )
        for shows in (repeats, {*(takedown.spared or ())} - repeats - {takedown.show})
    )
    warnings = [f"The same talk is still in {', '.join(map(str, kept))}."] * bool(kept)
    if not takedown.signature and within(takedown.segments, merged(takedown.stretches)[0]):
        warnings.append(
            "Its audio and its recording are gone, so it cannot be known in other shows. If you "
            "have the recording, withdraw it again with --source."
        )
    return lost, warnings


def undo(
    manifest: Manifest,
    what: Segment | str | None,
    source: Path | None,
    tracker: Tracker,
    *,
    later: bool = False,
) -> tuple[list[Path], list[str]]:
    """One takedown: a segment's, the one with that id, or else the show's. Twice is as once.

    Returns the manifests that have changed, and warnings. The caller may add words `later`.
    """
    archive, faults = Archive.around(manifest), list[str]()
    archive.check()
    enforce(archive, faults, tracker, source)
    manifest, name = manifest_at(manifest.path), archive.name_of(manifest.path)
    if not (takedown := _to_undo(archive, manifest, what)):
        return [], [*faults, *_finish(manifest, archive, source, tracker, later)]
    places = manifest.takedowns.get(takedown.id, ())
    others = [each for id_, at in manifest.takedowns.items() if id_ != takedown.id for each in at]
    stay = [  # the rest of a whole show stays down, as takedowns of their own
        describe(
            "withdraw",
            manifest,
            name,
            stretches=(Interval(s.start, s.end),),
            is_everywhere=takedown.is_everywhere,
        )
        for s in (manifest.withdrawn if isinstance(what, Segment) else ())
        if s != what and within(places, s) and not has_sound_of(s, others)
    ]
    if stay:  # and is found in its repeats before those get anything back
        add(archive.root, *stay)
        enforce(archive, faults, tracker, source)
        screen(archive, faults, tracker)
    add(archive.root, Decision.now("undo", about=takedown.id))
    # A show that never had the talk gets it from the next run, which knows whether to hold it.
    had_it = {d.show for d in archive.decisions().all.values() if d.about == takedown.id}
    had_it |= {manifest.identity, *(takedown.spared or ())}
    paths = [archive.path_of(s.name) for s in archive.having(takedown.id) if s.identity in had_it]
    before = [*map(manifest_at, paths)]
    enforce(archive, faults, tracker, source)
    for was in (each for each in before if each.identity != manifest.identity):
        with noting(faults):  # the next run that has its recording does it
            faults += _finish(was, archive, None, tracker, later=False)
    return paths, [*faults, *_finish(manifest, archive, source, tracker, later)]


def _finish(
    was: Manifest, archive: Archive, source: Path | None, tracker: Tracker, later: bool
) -> list[str]:
    """Cut from the recording what was not kept. Returns warnings."""
    now, warnings = manifest_at(was.path), list[str]()
    lacks_episode = now.result.episode in now.missing()
    if lacks_episode or now.takedowns.keys() & archive.decisions().undone:
        try:
            request = replace(Request.of(now.settings), later=later)
            warnings += recut(now, find_show(now, source, tracker), tracker, request).warnings
        except RecordingError as error:
            raise OutputError(f"{error} The talk that was not kept needs it.") from error
        now = manifest_at(was.path)
    elif now.result.held and not was.result.held:
        warnings.append(held_notice(now))
    back = {s.number for s in now.result.segments if not within(now.taken_down, s)}
    numbers = back & {segment.number for segment in was.withdrawn}
    withdrawn.put_back(now, numbers, archive.decisions().hashes_of(now.identity))
    return warnings


def _to_undo(archive: Archive, manifest: Manifest, what: Segment | str | None) -> Decision | None:
    """None if it has been undone already."""
    decisions, place = archive.decisions(), what if isinstance(what, Segment) else ALL_OF_IT
    ever = [
        each
        for each in decisions.of(manifest.identity, "withdraw")
        if (
            each.id == what if isinstance(what, str) else within(each.stretches_in(manifest), place)
        )
    ]
    own = [each for each in _own(manifest, decisions) if each.id in {e.id for e in ever}]
    whole = [e for e in own if total(without([place], e.stretches_in(manifest))) < _SAME_SECONDS]
    if len(whole) > 1 and what:
        raise OutputError(
            f"{manifest.path}: the whole show has been withdrawn too. "
            f"Undo that first: splitter withdraw --undo {quoted(manifest.path)}"
        )
    # Or else the last, unless an undo has come since: a second try must not go on to another.
    ids = {each.id for each in ever}
    events = [
        d for d in decisions.all.values() if d.id in ids or (d.kind == "undo" and d.about in ids)
    ]
    if whole or (own and events[-1].kind != "undo"):
        return (whole or own)[-1]
    places = decisions.places_in(manifest)
    foreign = (decisions.takedowns.get(id_) for id_, at in places.items() if within(at, place))
    if origin := next((each for each in foreign if each and each.show != manifest.identity), None):
        path = archive.path_of(origin.manifest)
        raise OutputError(f"{manifest.path}: that talk was withdrawn from {path}. Undo it there.")
    if not ever:
        raise OutputError(f"{manifest.path}: that is not withdrawn.")
    return None
