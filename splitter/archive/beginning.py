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
from splitter.values.text import address_safe


def begin(archive: Archive, show: Show, settings: Settings, tracker: Tracker) -> Manifest:
    """Under a name that no file goes by, whatever the letter case and the alphabet."""
    file_hash, taken = show.read_whole(tracker), stems_in(show.folder, show.stem)
    stem = next(stem for stem in stems_for(show) if address_safe(stem).lower() not in taken)
    path, plain = (show.folder / f"{each}.json" for each in (stem, show.stem))
    # Files that go by its name, but have no manifest, may be its own.
    is_lost = not os.path.lexists(plain)
    is_held = is_lost and address_safe(show.stem).lower() in stems_in(show.folder / HELD, show.stem)
    blank = Manifest(
        path=path,
        result=Result(source=show.path, detector=settings.detector, held=is_held),
        settings=settings,
        file_hash=file_hash,
        identity=identity_of(file_hash, plain if is_lost else path),
        files={},
        overview=Overview(1, "", ""),
    )
    for last in reversed(archive.decisions().all.values()):
        if last.show and (last.show == blank.identity or not archive.having(last.show)):
            shift = last.shift_to(show.own_files)
            is_as_named = not show.name or archive.path_of(last.manifest).stem.startswith(show.stem)
            if shift is not None and is_as_named and abs(shift) < SLACK_SECONDS + last.duration / 2:
                return _rebuild(archive, show, blank, last, shift)
    return blank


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
