"""What the decisions on record mean for a show."""

import os
import posixpath
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path

from splitter.archive.decision import Decision
from splitter.archive.index import state_of
from splitter.archive.manifest import Manifest, Places, id_prefix
from splitter.archive.record import read_record
from splitter.values.intervals import Interval, merged, shifted, total, within

_HAD_SECONDS = 5


class Decisions:
    """What the records said when they were read. If one could not be, `fault` says why."""

    def __init__(self, root: Path, records: Sequence[Path]) -> None:
        self._root, self._states = root, _states_of(records)
        self.fault: str | None = None
        self.all = {each.id: each for record in self._states for each in self._read(record)}
        self.undone = {each.about for each in self.all.values() if each.kind == "undo"}
        self.takedowns: dict[str, Decision] = {}
        self._by_show: dict[str, list[Decision]] = {}
        for each in self.all.values():
            self._by_show.setdefault(each.show, []).append(each)
            if each.kind == "withdraw" and each.id not in self.undone:
                self.takedowns[each.id] = each
        for each in self.all.values():
            if takedown := self.takedowns.get(each.about or ""):
                self.takedowns[takedown.id] = _amended(takedown, each)

    @cached_property
    def links(self) -> set[str]:
        return {each.link for each in self.all.values()}

    @cached_property
    def missing(self) -> set[str]:
        """The links of lines that have been deleted from the middle."""
        accepted = (link for each in self.of("", "adopt") for link in each.missing)
        return {each.previous for each in self.all.values()} - {"", "first", *self.links, *accepted}

    @property
    def changes(self) -> int:
        """How many lines are about shows. It rises with anything that a person decides."""
        return sum(bool(each.show or each.about) for each in self.all.values())

    def reloaded(self, records: Sequence[Path]) -> "Decisions":
        return self if _states_of(records) == self._states else Decisions(self._root, records)

    def of(self, identity: str, *kinds: str) -> list[Decision]:
        """In order of time. Those that are about no show have an empty identity."""
        return [d for d in self._by_show.get(identity, ()) if not kinds or d.kind in kinds]

    def places_in(self, manifest: Manifest) -> Places:
        """Where takedowns hold in the show: those that it notes, and all that the record does."""
        places = {id_: at for id_, at in manifest.takedowns.items() if id_ not in self.undone}
        for own in self.of(manifest.identity, "withdraw"):
            if own.id in self.takedowns and own.id not in places:
                places[own.id] = own.stretches_in(manifest)
        for repeat in self.of(manifest.identity, "repeat"):
            if repeat.about in self.takedowns:
                found = [*places.get(repeat.about, ()), *repeat.stretches_in(manifest)]
                places[repeat.about] = (*merged(found),)
        return places

    def hashes_of(self, identity: str) -> dict[str, set[str]]:
        """All that the record knows each of a show's files to have been, by its plain name."""
        hashes: dict[str, set[str]] = {}
        for name, known in hashes_in(self.of(identity)).items():
            hashes.setdefault(posixpath.basename(name), set()).update(known)
        return hashes

    def holes_among(self, places: Places) -> list[Interval]:
        holes = (id_ for id_ in places if id_ in self.takedowns and self.takedowns[id_].is_hole)
        return [place for id_ in holes for place in places[id_]]

    def title_of(self, identity: str) -> str | None:
        """The last that a person gave it, unless they have taken that away."""
        lines = (d for d in reversed(self.of(identity, "notes")) if d.title or d.is_untitled)
        return next((d.title or None for d in lines), None)

    def date_of(self, identity: str) -> str | None:
        return next((d.date for d in reversed(self.of(identity, "date"))), None)

    def notes_of(self, manifest: Manifest) -> str:
        return next(
            (d.notes for d in reversed(self.of(manifest.identity, "notes"))), manifest.notes
        )

    def to_clean(self, manifest: Manifest) -> list[Interval]:
        """Where a person wants the music taken out."""
        return [s for d in self.of(manifest.identity, "clean") for s in d.stretches_in(manifest)]

    def places_by_recording(self, manifest: Manifest) -> Places:
        """Where talk that was withdrawn from other shows lies in this one's recordings."""
        return {
            each.id: shifted(within(each.stretches, Interval(0, each.duration)), shift)
            for each in self.takedowns.values()
            if each.show != manifest.identity and each.audio == manifest.audio
            if (shift := each.shift_to(manifest.recordings)) is not None
        }

    def binding(
        self, found: Iterable[Places], earlier: Manifest, kept: Sequence[Interval]
    ) -> Places:
        """All that must be left out of a show, with what was `found` of takedowns in its sound.

        One that is not for everywhere keeps sound from being added, and takes none that this show
        has `kept`, or that a person has put back: an original must not go with its duplicate.
        """
        own = self.places_in(earlier)
        undone = (d for d in self.of(earlier.identity, "withdraw") if d.id in self.undone)
        had = [*kept, *(stretch for each in undone for stretch in each.stretches_in(earlier))]

        def binds(id_: str, place: Interval) -> bool:
            takedown = self.takedowns.get(id_)
            if takedown and takedown.is_hole and within(own.get(id_, ()), place):
                return place in own[id_]  # a match is wider than the words that were chosen
            is_had = total(within(had, place)) > min(_HAD_SECONDS, place.duration / 2)
            is_own = id_.startswith(id_prefix(earlier.identity)) and place in own.get(id_, ())
            return not takedown or takedown.is_everywhere or is_own or not is_had

        places: dict[str, list[Interval]] = {}
        for each in (own, *found):
            for id_, stretches in each.items():
                places.setdefault(id_, []).extend(s for s in stretches if binds(id_, s))
        return {id_: (*merged(stretches),) for id_, stretches in places.items() if stretches}

    def _read(self, record: Path) -> list[Decision]:
        found, fault = read_record(record)
        self.fault = self.fault or fault
        below = record.parent.relative_to(self._root)
        return [*map(partial(_from_subfolder, below), found)] if below.parts else found


def hashes_in(lines: Iterable[Decision]) -> dict[str, set[str]]:
    """All that these know each file to have been, by its name below the root when it is public."""
    hashes: dict[str, set[str]] = {}
    for each in lines:
        for name, sha256 in (*each.files.items(), *each.replaced.items()):
            whole = posixpath.join(posixpath.dirname(each.manifest), posixpath.basename(name))
            hashes.setdefault(whole, set()).add(sha256)
    return hashes


def _from_subfolder(below: Path, each: Decision) -> Decision:
    manifest, folder = ((below / name).as_posix() for name in (each.manifest, each.folder))
    return replace(each, manifest=manifest, folder=folder)


def _amended(takedown: Decision, later: Decision) -> Decision:
    if later.kind == "signature":
        return replace(takedown, signature=later.signature, outline=later.outline)
    if later.kind == "spared":
        return replace(takedown, spared=(*(takedown.spared or ()), *(later.spared or ())))
    return replace(takedown, is_everywhere=True) if later.kind == "everywhere" else takedown


def _states_of(records: Sequence[Path]) -> dict[Path, str]:
    states = {}
    for record in filter(os.path.lexists, records):
        states[record] = ""
        with suppress(OSError):
            states[record] = state_of(record.stat())
    return states
