"""Find what the archive knows of a recording that it does not have under that name."""

import json
import os
from base64 import b64decode
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path

from splitter.archive.manifest import Manifest, json_files_in, read_manifest
from splitter.archive.naming import is_of, stem_asked_for
from splitter.audio.clock import PEAKS_PER_SECOND
from splitter.audio.recording import Recording
from splitter.sources.likeness import Envelope
from splitter.sources.links import stands_for
from splitter.sources.show import Show, Twin
from splitter.sources.stamps import stamp_of
from splitter.values.broadcast import Layout
from splitter.values.intervals import Interval, within
from splitter.values.progress import Watch
from splitter.values.settings import Input, Settings, alike

_OPENING_SECONDS = 60


@dataclass(frozen=True)
class _Card:
    """The little of a manifest that says whether it is worth reading."""

    path: Path
    sampled: str
    opening: bytes
    is_airing: bool
    has_takedowns: bool


_CARDS: dict[Path, tuple[tuple[int, int], _Card | None]] = {}  # with each file's time and size


def _current_card(path: Path) -> _Card | None:
    try:
        status = path.stat()
    except OSError:
        return None
    state, known = (status.st_mtime_ns, status.st_size), _CARDS.get(path)
    if not known or known[0] != state:
        known = _CARDS[path] = state, _card(path)
    return known[1]


def _card(path: Path) -> _Card | None:
    with suppress(OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        data = json.loads(path.read_bytes())
        peaks = data["overview"]["peaks"][: _OPENING_SECONDS * PEAKS_PER_SECOND // 3 * 4]
        return _Card(
            path,
            data["fingerprint"]["sampled"],
            b64decode(peaks),
            is_airing=bool((data.get("share") or {}).get("programme")),
            has_takedowns=bool(data.get("withdrawn") or data.get("is_withdrawn")),
        )
    return None


class Register:
    """The manifests in `folder`, or at any depth under it. They are listed when first needed."""

    def __init__(self, folder: Path, *, deep: bool) -> None:
        self._folder, self._deep = folder, deep

    @cached_property
    def _cards(self) -> list[_Card]:
        paths = json_files_in(self._folder) if self._deep else self._folder.glob("*.json")
        return [*filter(None, map(_current_card, paths))]

    @cached_property
    def _by_sample(self) -> dict[str, list[_Card]]:
        cards: dict[str, list[_Card]] = {}
        for card in self._cards:
            cards.setdefault(card.sampled, []).append(card)
        return cards

    def renamed(self, show: Show, folder: Path, settings: Settings, *, named: bool) -> Twin | None:
        """The show that has these very bytes, or is this airing. This starts no process."""
        if show.programme:
            manifests = _read(folder.glob(f"{show.stem[:10]}*.json"))
            return next((Twin(m.path) for m in manifests if is_of(m, show)), None)
        for manifest in _read(card.path for card in self._by_sample.get(show.source.sampled, ())):
            if _may_become(manifest, show, settings, named=named) and is_of(manifest, show):
                return Twin(manifest.path)
        return None

    def changed(
        self, show: Show, recording: Recording, settings: Settings, watch: Watch, *, named: bool
    ) -> Twin | None:
        """The show that has this audio, or its beginning."""
        # Tags lie at a file's ends. If those and its size are the same, the audio differs.
        cards = [c for c in self._cards if not c.is_airing and c.sampled != show.source.sampled]
        if not cards or not show.path:
            return None
        opening, whole = Envelope(recording, watch, _OPENING_SECONDS), None
        for manifest in _read(card.path for card in cards if opening.may_be(card.opening)):
            if _may_become(manifest, show, settings, named=named):
                whole, share = whole or Envelope(recording, watch), manifest.share
                length = share.layout.splices[0].length if share else manifest.result.duration
                peaks = b64decode(manifest.overview.peaks)[: round(length * PEAKS_PER_SECOND)]
                if whole.begins_with(peaks):
                    return Twin(manifest.path, has_grown=whole.seconds > length + 0.5)
        return None

    def takedowns(self, layout: Layout, own: Manifest | None) -> list[Interval]:
        """What was withdrawn from other shows that have the same time of the same broadcast."""
        found = []
        for other in _read(card.path for card in self._cards if card.has_takedowns):
            if other.result.aired and not (own and own.path == other.path):
                files = {splice.reel.sampled for splice in layout.splices}
                start = datetime.fromisoformat(other.result.aired).timestamp()
                reels = other.share.layout.slot.reels if other.share else ()
                if files & {other.fingerprint.sampled, *(reel.sampled for reel in reels)}:
                    shift = start - layout.slot.start
                    parts = within(other.taken_down, Interval(0, other.result.duration))
                    found += [Interval(part.start + shift, part.end + shift) for part in parts]
        return found


def _read(paths: Iterator[Path]) -> Iterator[Manifest]:
    return filter(None, map(read_manifest, paths))


def _may_become(manifest: Manifest, show: Show, settings: Settings, *, named: bool) -> bool:
    """A copy beside its original is a show of its own, and so is one that a caller `named`."""
    old, new, same_stem = manifest.result.source, show.path, stem_asked_for(manifest) == show.stem
    if not old or not new or (named and not same_stem):
        return False
    if os.path.abspath(old) == os.path.abspath(new):
        return same_stem or manifest.stem is not None
    if not alike(settings, manifest.settings, Input):
        return False
    with suppress(OSError):
        if old.samefile(new):
            return stands_for(new, old, settings) or stands_for(old, new, settings)
        status = old.stat()
        if status.st_size == manifest.fingerprint.size:
            return False
    was, now = (stamp_of(path, settings) for path in (old, new))
    if was and now and was.time and now.time:
        return was.time == now.time
    # Under another date it is a repeat, unless it is the very file with its date mended.
    is_untouched = show.source.modified_ns == manifest.fingerprint.modified_ns
    return not was or not now or was.day == now.day or is_untouched
