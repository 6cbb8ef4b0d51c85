"""The manifest that a show starts from: a blank one, or what the record has of a lost one."""

import os
from dataclasses import replace

from splitter.archive.archive import Archive
from splitter.archive.decision import CHOICES, Decision
from splitter.archive.lookup import stems_for
from splitter.archive.manifest import Manifest, identity_of
from splitter.archive.names import stems_in
from splitter.archive.workspace import HELD
from splitter.sources.show import Show
from splitter.values.broadcast import SLACK_SECONDS
from splitter.values.cutlist import Overview
from splitter.values.intervals import shifted
from splitter.values.progress import Tracker
from splitter.values.results import Result, has_sound_of, shifted_segments
from splitter.values.settings import Settings
from splitter.values.text import address_safe, plain


def begin(archive: Archive, show: Show, settings: Settings, tracker: Tracker) -> Manifest:
    """Under a name that no file goes by, whatever the letter case and the alphabet."""
    file_hash, taken = show.read_whole(tracker), stems_in(show.folder, show.stem)
    stem = next(stem for stem in stems_for(show) if address_safe(stem).lower() not in taken)
    path, usual = (show.folder / f"{each}.json" for each in (stem, show.stem))
    # Files that go by its name, but have no manifest, may be its own.
    is_lost = not os.path.lexists(usual)
    is_held = is_lost and address_safe(show.stem).lower() in stems_in(show.folder / HELD, show.stem)
    blank = before_cut(show, settings)
    identity = identity_of(file_hash, usual if is_lost else path)
    blank = replace(blank, path=path, result=replace(blank.result, held=is_held), identity=identity)
    lines = [*reversed(archive.decisions().all.values())]
    # What was decided on a recording before it was cut does not go to its twin.
    own = [each for each in lines if each.show == identity_before_cut(show)]
    for last in own or (each for each in lines if each.duration or _has_left(archive, each, show)):
        if last.show and (last.show == blank.identity or not archive.having(last.show)):
            shift = last.shift_to(show.own_files)
            is_as_named = not show.name or archive.path_of(last.manifest).stem.startswith(show.stem)
            if shift is not None and is_as_named and abs(shift) < SLACK_SECONDS + last.duration / 2:
                return _rebuild(archive, show, blank, last, shift)
    return blank


def identity_before_cut(show: Show) -> str:
    """For a decision that is not to wait until the whole recording has been read. It lasts."""
    return f"{show.file_hash.sampled}/{plain(show.stem)}"


def before_cut(show: Show, settings: Settings) -> Manifest:
    return Manifest(
        path=show.folder / f"{show.stem}.json",
        result=Result(source=show.path, detector=settings.detector),
        settings=settings,
        file_hash=show.file_hash,
        identity=identity_before_cut(show),
        files={},
        overview=Overview(1, "", ""),
    )


def _has_left(archive: Archive, line: Decision, show: Show) -> bool:
    """Whether its recording may have been renamed to this show's."""
    return archive.path_of(line.manifest).parent == show.folder and any(
        each.sampled == show.file_hash.sampled
        and not show.source.with_name(each.path.name).exists()
        for each in line.recordings
    )


def _rebuild(
    archive: Archive, show: Show, blank: Manifest, last: Decision, shift: float
) -> Manifest:
    """From the `last` decision on the show."""
    decisions, old = archive.decisions(), archive.path_of(last.manifest)
    is_free = not os.path.lexists(old) and old.parent.resolve() == show.folder.resolve()
    segments = [
        replace(s, path=show.folder / s.path if s.path and is_free else None)
        for s in shifted_segments(last.segments, shift)
    ]
    takedowns = {
        each.about or each.id: shifted(each.stretches, each.shift_to(show.own_files) or 0)
        for each in decisions.of(last.show, "withdraw", "repeat")
    }
    withdrawn = [s for s in segments if any(has_sound_of(s, each) for each in takedowns.values())]
    result = replace(
        blank.result,
        duration=last.duration + shift,
        segments=tuple(segment for segment in segments if segment not in withdrawn),
        corrected=last.corrected,
        held=last.is_held,
    )
    return replace(
        blank,
        path=show.folder / old.name if is_free else blank.path,
        result=result,
        stem=show.stem,
        identity=last.show,
        issued=last.issued,
        edition=last.edition + (last.kind in ("withdraw", "repeat")),
        files=last.files if is_free else {},
        takedowns=takedowns,
        withdrawn=(*withdrawn,),
        is_approved=last.kind == "approve",
        follows=next((each.id for each in reversed(decisions.of(last.show, *CHOICES))), None),
        was_held=last.is_held or bool(decisions.of(last.show, "approve")),
    )
