"""An archive: the manifests under one root, and the record of what people decided about them."""

import os
import stat
import threading
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from typing import Any

from splitter.archive.decision import Decision, describe
from splitter.archive.decisions import Decisions
from splitter.archive.index import Index, state_of
from splitter.archive.manifest import Manifest
from splitter.archive.manifest_files import parse_manifest, read_stored
from splitter.archive.pages import FEED
from splitter.archive.record import RECORD, add
from splitter.archive.tree import DANGLING, SITE_DATA, Tree
from splitter.audio.seek_index import PEAKS_PER_SECOND
from splitter.values.broadcast import PastAiring
from splitter.values.errors import OutputError

OPENING_SECONDS = 60
_DAY = 24 * 3600


@dataclass(frozen=True)
class Summary:
    """The little of a manifest that says whether it is worth reading. `name` is below the root."""

    name: str
    state: str
    identity: str = ""
    sampled: str = ""
    opening: str = ""  # of its waveform
    airs_at: float | None = None
    takedowns: tuple[str, ...] = ()
    is_decided: bool = False
    day: str = ""
    is_held: bool = False  # for approval, or for its date
    sound: str = ""  # its name
    follows: str | None = None
    airing: PastAiring | None = None
    stem: str = ""
    recordings: Sequence[Sequence[str]] = ()  # each path from its folder, and its sampled hash
    copies: Sequence[str] = ()
    fault: str | None = None


class Archive:
    """As seen from `folder`, which may lie anywhere in it. Threads may share it."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._given, place = folder, Path(os.path.abspath(folder)), folder.resolve()
        if not place.is_relative_to(_top_of(self._given).resolve()):
            place = self._given  # it has been moved out of its archive, and has left a link
        self.root = (top := _top_of(place)).resolve()
        self.index, self._scanning = Index(self.root), threading.Lock()
        self._prefix = "".join(f"{part}/" for part in place.relative_to(top).parts)
        self._decisions = Decisions(self.root, [])
        self._summaries: dict[str, Summary] | None = None
        self._by_key: dict[object, list[Summary]] = {}

    @classmethod
    def around(cls, manifest: Manifest) -> "Archive":
        folder = manifest.path.parent
        for _ in range(manifest.depth):
            if not (_is_root(folder) or _is_common(folder.resolve().parent)):
                folder = folder.parent if folder.name not in ("", "..") else folder / ".."
        return cls(folder)

    def decisions(self) -> Decisions:
        """As they are now. A folder that was an archive of its own has brought its record."""
        self.summaries()
        self._decisions = self._decisions.reloaded(self.tree.records)
        return self._decisions

    def check(self) -> None:
        """Raises if some of the record, or a folder of shows, cannot be read."""
        if fault := self.decisions().fault or self.absence():
            raise OutputError(fault)

    def absence(self) -> str | None:
        """Why a folder of shows is out of reach. To publish now would take them from the feed."""
        self.summaries()
        return self._away

    def decide(self, kind: str, manifest: Manifest, **facts: Any) -> Decision:
        """Record what a person has decided about a show."""
        add(self.root, decision := describe(kind, manifest, self.name_of(manifest.path), **facts))
        return decision

    def summaries(self, *, afresh: bool = False) -> list[Summary]:
        """Of all its manifests, in order of name: as they were at the last look, or `afresh`."""
        with self._scanning:
            if afresh or self._summaries is None:
                self._summaries = self._scan()
                self._all = [s for s in self._summaries.values() if s.identity or s.fault]
                self._by_key = defaultdict(list)
                for each in self._all:
                    day = each.airs_at and each.airs_at // _DAY
                    for key in {each.identity, each.sampled, day, *each.takedowns}:
                        self._by_key[key].append(each)
            return self._all

    def having(self, key: str) -> list[Summary]:
        """Those with this identity, sampled hash or takedown."""
        self.summaries()
        return self._by_key.get(key, [])

    def damaged(self) -> list[Summary]:
        self.summaries()
        return self._by_key.get("", [])

    def airing_near(self, instant: float) -> list[Summary]:
        """The nearest first."""
        self.summaries()
        near = (s for day in (-1, 0, 1) for s in self._by_key.get(instant // _DAY + day, ()))
        return sorted(near, key=lambda each: abs((each.airs_at or 0) - instant))

    def airings(self) -> list[PastAiring]:
        own = filter(self.is_in_folder, self.summaries())
        return [PastAiring(*each.airing) for each in own if each.airing]

    def is_in_folder(self, summary: Summary) -> bool:
        return summary.name.startswith(self._prefix)

    def below_folder(self, names: Iterable[str]) -> list[str]:
        """Those that lie in the folder, by their names below it."""
        return [name.removeprefix(self._prefix) for name in names if name.startswith(self._prefix)]

    def path_of(self, name: str) -> Path:
        if name.startswith(self._prefix):
            return self.folder / name.removeprefix(self._prefix)
        return self.root / name

    def name_of(self, path: Path) -> str:
        real, given = path.parent.resolve() / path.name, Path(os.path.abspath(path))
        for whole, top, prefix in (
            (real, self.root, ""),
            (given, self.root, ""),
            (given, self._given, self._prefix),
        ):
            if whole.is_relative_to(top):
                return prefix + whole.relative_to(top).as_posix()
        return Path(os.path.relpath(real, self.root)).as_posix()

    def read(self, path: Path) -> Manifest | None:
        """Quickly, but with no overview, and so not to be written back."""
        text, start = str(path), "" if self.folder == Path() else os.path.join(self.folder, "")
        with suppress(OSError):
            name = self._prefix + text.removeprefix(start).replace(os.sep, "/")
            if stored := self.index.get("manifest", name, state_of(os.stat(text))):
                return parse_manifest(path, stored)
        found = read_stored(path)
        return found and found[0]

    def manifests(self) -> Iterator[Manifest | OutputError]:
        """Those under the folder, as `read` gives them; or why one cannot be read."""
        for summary in filter(self.is_in_folder, self.summaries(afresh=True)):
            try:
                if manifest := self.read(self.path_of(summary.name)):
                    yield manifest
            except OutputError as error:
                yield error

    def _scan(self) -> dict[str, Summary]:
        known = self._summaries or {
            name: Summary(name, state, **facts | {"takedowns": (*facts["takedowns"],)})
            for name, (state, facts) in self.index.all("summary").items()
        }
        self.tree = Tree(self.root, is_deep=not _is_common(self.root))
        states = self.tree.manifests
        self._away = self._absence_among(known)
        if self._away:
            states = {n: s.state for n, s in known.items()} | states  # so that it is not forgotten
        found = {n: s for n, s in known.items() if states.get(n) == s.state and not s.fault}
        changed = sorted(states.keys() - found.keys())
        for first in range(0, len(changed), 200):
            read = [self._summarise(name, states[name]) for name in changed[first : first + 200]]
            found |= {each.name: each for each, _ in read}
            facts = [(s.name, s.state, dict([*vars(s).items()][2:])) for s, _ in read]
            self.index.put("summary", facts)
            self.index.put("manifest", [(s.name, s.state, stored) for s, stored in read if stored])
        self.index.forget(known.keys() - states.keys(), "summary", "manifest", "listing", "terms")
        return dict(sorted(found.items()))

    def _absence_among(self, known: Iterable[str]) -> str | None:
        away = (
            f"{self.path_of(below)}: {cause}. Nothing is cut or published until it is back or gone."
            for below, cause in self.tree.unreachable.items()
            if cause == DANGLING or any(name.startswith(below) for name in known)
        )
        return next(away, None)

    def _summarise(self, name: str, state: str) -> tuple[Summary, dict[str, Any] | None]:
        try:
            if not (found := read_stored(self.path_of(name))):
                return Summary(name, state), None
        except OutputError as error:
            return Summary(name, state, fault=str(error)), None
        manifest, stored = found
        slot = manifest.coverage.timeline.slot if manifest.coverage else None
        summary = Summary(
            name,
            state,
            manifest.identity,
            manifest.file_hash.sampled,
            manifest.overview.peaks[: OPENING_SECONDS * PEAKS_PER_SECOND // 3 * 4],
            slot.start if slot and slot.programme else None,
            (*manifest.takedowns,),
            manifest.result.corrected or manifest.is_approved,
            manifest.result.date or "",
            manifest.result.held or bool(manifest.result.date_doubt),
            manifest.name_of_sound,
            manifest.follows,
            _airing_of(manifest),
            manifest.stem_asked_for,
            [] if slot and not slot.are_parts else _recordings_of(manifest),
            [*manifest.copies],
        )
        return summary, _abridged(stored)


def _airing_of(manifest: Manifest) -> PastAiring | None:
    if not manifest.coverage or manifest.coverage.waits:
        return None
    slot, first = manifest.coverage.timeline.slot, manifest.coverage.timeline.splices[0].file
    if not (slot.programme and slot.end):
        return None
    return PastAiring(
        slot.programme, slot.start, slot.end, slot.station, first.path.name, first.start
    )


def _recordings_of(manifest: Manifest) -> list[list[str]]:
    """Those of a show that is no logger's."""
    folder = os.path.join(manifest.path.parent, "")
    return [[str(each.path).removeprefix(folder), each.sampled] for each in manifest.recordings]


def _abridged(stored: dict[str, Any]) -> dict[str, Any]:
    """Without the bulk of a manifest: its overview, word times, blanks and hashes of audio."""
    return stored | {
        "overview": {"step": 1, "peaks": "", "score": ""},
        "word_times": "",
        "segments": [{k: v for k, v in s.items() if v or v == 0} for s in stored["segments"]],
        "files": {name: sha * (not name.endswith(".mp3")) for name, sha in stored["files"].items()},
    }


def _top_of(folder: Path) -> Path:
    above = [*takewhile(lambda place: not _is_common(place), folder.parents)]
    return next(filter(_is_root, reversed(above)), folder)


def _is_root(folder: Path) -> bool:
    is_site = os.path.isdir(folder / SITE_DATA) and os.path.isfile(folder / FEED)
    return is_site or os.path.lexists(folder / RECORD)


def _is_common(folder: Path) -> bool:
    """A home, a drive or /tmp may be given shows, but what lies below it is no part of them."""
    with suppress(OSError):
        is_home = str(folder) == os.path.realpath(os.path.expanduser("~"))
        return is_home or folder == folder.parent or bool(folder.stat().st_mode & stat.S_ISVTX)
    return False
