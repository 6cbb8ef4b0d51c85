"""Take talk out of the archive for good, or put it back."""

from pathlib import Path

from splitter.archive import removal
from splitter.archive.archive import Archive
from splitter.archive.decisions import Decisions
from splitter.archive.manifest import ALL_OF_IT, Manifest, id_prefix
from splitter.archive.manifest_files import manifest_at, read_stored
from splitter.archive.names import files_of
from splitter.archive.record import RECORD, Decision, add, describe
from splitter.archive.transcripts import sound_of
from splitter.archive.workspace import HELD
from splitter.pipeline.enforcing import enforce, sign, take_out
from splitter.pipeline.revisiting import find_show, recut
from splitter.values.errors import OutputError, noting
from splitter.values.intervals import Interval, total, within
from splitter.values.progress import Tracker
from splitter.values.results import Segment, has_sound_of
from splitter.values.text import address_safe, quoted


def find_talk(file: Path) -> tuple[Manifest, Segment | None]:
    """A manifest or an episode stands for its whole show. An MP3 need not exist any more."""
    if file.suffix.lower() == ".json":
        return manifest_at(file), None
    folder = file.parent.parent if file.parent.name == HELD else file.parent
    for path in sorted(folder.glob("*.json"), key=lambda path: -len(path.stem)):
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
    segment: Interval | None,
    source: Path | None,
    tracker: Tracker,
    *,
    everywhere: bool = False,
    is_hole: bool = False,
) -> str:
    """The segment, or else the whole show. Returns the takedown's id. Twice is the same as once.

    The segment round a hole goes too, until the next recut brings the rest of it back.
    """
    archive = Archive.around(manifest)
    place = Interval(segment.start, segment.end) if segment else ALL_OF_IT
    # Only the root's record is read before the files go, as a look at all manifests takes time.
    places = Decisions(archive.root, [archive.root / RECORD]).places_in(manifest)
    same = (
        id_
        for id_, each in places.items()
        if id_.startswith(id_prefix(manifest.identity))
        and abs(total(each) - place.duration) < 0.01
        and within(each, place)
    )
    id_ = next(same, None) or _take_down(archive, manifest, place, tracker, is_hole=is_hole)
    archive.summaries(afresh=True)
    faults = enforce(archive, tracker, source)
    if everywhere:
        add(archive.root, Decision.now("everywhere", about=id_))
    if faults:
        raise OutputError(" ".join(faults))
    return id_


def _take_down(
    archive: Archive, manifest: Manifest, place: Interval, tracker: Tracker, *, is_hole: bool
) -> str:
    name = archive.name_of(manifest.path)
    takedown = describe("withdraw", manifest, name, stretches=(place,), is_hole=is_hole)
    places, late = {takedown.id: takedown.stretches}, [takedown]
    try:
        add(archive.root, takedown)
        late = []
        removal.hide(manifest, removal.files_holding(manifest, places))
        take_out(archive, manifest.path, places, tracker)
    except OutputError:  # perhaps for want of room, which the talk itself can give
        signed = sign(takedown, manifest, tracker, None)
        removal.make_room(manifest, places)
        removal.hide(manifest, removal.files_holding(manifest, places))
        try:
            add(archive.root, *late, *filter(None, [signed]))
        finally:  # so that at least its manifest keeps the talk down
            take_out(archive, manifest.path, places, tracker)
    return takedown.id


def undo(
    manifest: Manifest, what: Segment | str | None, source: Path | None, tracker: Tracker
) -> tuple[list[Path], list[str]]:
    """One takedown: a segment's, the one with that id, or else the show's last.

    Returns the manifests, and warnings.
    """
    archive = Archive.around(manifest)
    if faults := enforce(archive, tracker, source):
        raise OutputError(" ".join(faults))
    manifest = manifest_at(manifest.path)
    takedown, segment = (
        _to_undo(archive, manifest, what),
        what if isinstance(what, Segment) else None,
    )
    show = find_show(manifest, source, tracker)
    places = manifest.takedowns[takedown.id]
    # The rest of a whole show stays down, as takedowns of their own.
    rest = [s for s in manifest.withdrawn if segment and s != segment and within(places, s)]
    earlier = [each for id_, at in manifest.takedowns.items() if id_ != takedown.id for each in at]
    name = archive.name_of(manifest.path)
    stay = [
        describe("withdraw", manifest, name, stretches=(Interval(s.start, s.end),))
        for s in rest
        if not has_sound_of(s, earlier)
    ]
    add(archive.root, *stay, Decision.now("undo", about=takedown.id))
    warnings = [*recut(manifest, show, tracker).warnings]
    after = manifest_at(manifest.path)
    back = {sound_of(s): s.number for s in after.result.segments}
    removal.put_back(after, {back.get(sound_of(s), 0) for s in manifest.withdrawn})
    # A show that never had the talk gets it from the next run, which knows whether to hold it.
    had_it = (s for s in archive.having(takedown.id) if s.identity in (takedown.spared or ()))
    others = [archive.path_of(each.name) for each in had_it]
    for path in (path for path in others if not path.samefile(manifest.path)):
        with noting(warnings):  # the next run that has its recording does it
            recut(other := manifest_at(path), find_show(other, None, tracker), tracker)
    archive.summaries(afresh=True)
    return [manifest.path, *others], [*warnings, *enforce(archive, tracker, source)]


def _to_undo(archive: Archive, manifest: Manifest, what: Segment | str | None) -> Decision:
    takedowns, segment = archive.decisions().takedowns, what if isinstance(what, Segment) else None
    place = segment or ALL_OF_IT
    ids = {id_ for id_, places in manifest.takedowns.items() if within(places, place)}
    holding = [
        each for each in takedowns.values() if each.id in ids and what in (None, segment, each.id)
    ]
    own = [each for each in holding if each.show == manifest.identity]
    if segment:  # its holes come back one by one, once it is back itself
        own = [each for each in own if not each.is_hole] or own[-1:]
    if segment and len(own) > 1:
        raise OutputError(
            f"{manifest.path}: the whole show has been withdrawn too. "
            f"Undo that first: splitter withdraw --undo {quoted(manifest.path)}"
        )
    if own:
        return own[-1]
    if holding:
        origin = archive.path_of(holding[-1].manifest)
        raise OutputError(f"{manifest.path}: that talk was withdrawn from {origin}. Undo it there.")
    raise OutputError(f"{manifest.path}: that is not withdrawn.")
