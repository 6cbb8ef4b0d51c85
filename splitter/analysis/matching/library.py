"""A folder of known sounds. It is only ever read, and each file only until it is learnt."""

import os
import threading
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache, partial
from pathlib import Path
from typing import Self

import numpy as np

from splitter.analysis.matching import triplets
from splitter.analysis.matching.known import Heard, Lead
from splitter.analysis.matching.landmarks import Magnitudes, Numbers, Peaks
from splitter.analysis.matching.records import Record
from splitter.analysis.matching.store import Print, Store, store_of
from splitter.analysis.matching.voting import lead_to, places_among
from splitter.audio.decode import Decoder
from splitter.audio.pool import in_parallel, usable_cores
from splitter.audio.probing import probe
from splitter.sources.discovery import is_audio, walk
from splitter.sources.tags import with_readable_tags
from splitter.values.errors import RecordingError, SettingsError, UnreadableError, os_errors_as
from splitter.values.progress import Tracker
from splitter.values.settings import Settings, folders_to_match

MARK = ".splitter-spots"  # in a folder that the review has added to, and so may empty again
_FEWEST_PEAKS, _BATCH = 8, 500
_ONE_AT_A_TIME = threading.Semaphore()
_AT_STAKE = {
    "spots": ("spots", "and without them they would be published"),
    "library": ("records", "and without them they could be published"),
    "allow": ("allowed records", "and without them they would be cut"),
}


def check_folder(name: str, setting: str) -> None:
    """A share that is not mounted looks empty, so a folder that has had sounds must have some."""
    folder, (what, harm) = Path(os.path.abspath(name)), _AT_STAKE[setting]
    with os_errors_as(SettingsError, name, f"the {what} in this folder cannot be read, {harm}"):
        os.listdir(name)
    has_had_some = store_of(folder).exists() and not (folder / MARK).exists()
    if has_had_some and not any(is_audio(folder / each) for each in _files_in(folder, [])):
        raise _lost(name, setting)


def _lost(name: str, setting: str) -> SettingsError:
    what, harm = _AT_STAKE[setting]
    return SettingsError(
        f"{name}: this folder has lost all its {what}, {harm}. Is it mounted? "
        f"If there are none any more, take the {setting} setting out."
    )


def key_of(name: str, status: os.stat_result) -> bytes:
    return os.fsencode(f"{name}\0{status.st_size} {status.st_mtime_ns}")


def _files_in(folder: Path, faults: list[str]) -> Iterator[str]:
    """Their paths below it."""
    top = len(os.path.join(folder, ""))
    for each, names in walk(str(folder), str(folder)):
        if isinstance(names, OSError):
            faults.append(f"{each}: cannot be read: {names.strerror}.")
        else:
            yield from (each[top:].replace(os.sep, "/") + name for name in names)


class Library:
    """The folder of that `setting`, as it is now. It must be closed, and serves one thread.

    The `faults` are about all that it could not learn, and the `news` are those not met before.
    """

    def __init__(self, settings: Settings, setting: str, tracker: Tracker) -> None:
        check_folder(name := folders_to_match(settings)[setting], setting)
        self.folder, self._settings = Path(os.path.abspath(name)), settings
        self.faults, self.news = list[str](), list[str]()
        self._store = Store(self.folder, tracker)
        try:
            with tracker.holding(_ONE_AT_A_TIME):
                self._update(setting, tracker.doing("indexing"))
        except BaseException:
            self._store.close()
            raise
        self._record_at = lru_cache(maxsize=64)(self._store.record_at)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._store.close()

    def __len__(self) -> int:
        return len(self._zeros)

    def records(self) -> Iterator[Record]:
        return map(self._store.record_at, self._zeros.tolist())

    def leads(self, heard: Heard) -> list[Lead]:
        leads: list[Lead] = []
        for ours, theirs in places_among(*self._hits(heard)) if len(self) else ():
            zero = int(self._zeros[np.searchsorted(self._zeros, theirs, "right") - 1])
            lead = lead_to(self._record_at(zero), heard, ours, theirs - zero)
            if lead and not any(lead.is_like(other, ours, 2) for other in leads):
                leads.append(lead)
        return leads

    def _hits(self, heard: Heard) -> tuple[Numbers, Numbers]:
        """The show's frames, and the library's that have the same hashes."""
        hashes, frames = triplets.to_look_up(heard.peaks)
        is_own = (heard.own.start <= frames) & (frames < heard.own.stop)
        which, theirs = self._store.look_up(hashes[is_own])
        # The store also has files that have left the folder, in case they come back.
        order = theirs.argsort()
        ends = np.append(self._ends, -1)[np.searchsorted(self._zeros, theirs[order], "right") - 1]
        present = order[theirs[order] <= ends]
        return frames[is_own][which[present]], theirs[present]

    def _update(self, setting: str, tracker: Tracker) -> None:
        keys, store, what = self._keys(), self._store, _AT_STAKE[setting][0]
        self.news += (f"{fault} Its {what} are not known." for fault in self.faults)
        self.faults, stored = self.news.copy(), store.files()
        if new := [(key, name) for key, name in keys.items() if key not in stored]:
            self._learn(new, tracker)
            stored = store.files()
        store.commit()
        self.state = self.folder, hash(tuple(key for key in keys if key in stored))
        here = [stored.pop(key) for key in keys if key in stored]
        self.faults += (fault for _, _, fault in here if fault)
        places = sorted((zero, zero + frames) for zero, frames, fault in here if fault is None)
        self._zeros, self._ends = np.array(places, np.int64).reshape(-1, 2).T.copy()
        if places and sum(n for _, n, _ in stored.values()) > (self._ends - self._zeros).sum():
            store.forget([zero for zero, _, _ in stored.values()])
        if not places and not (self.folder / MARK).exists():
            if any(fault is None for _, _, fault in stored.values()):
                raise _lost(str(self.folder), setting)
            store.close()
            with suppress(OSError):
                store.file.unlink()  # as it would say that the folder has had some
        notices = [f"{self.folder}: holds no {what}, so none are known."] * (not places)
        if not store.is_lasting:
            notices.append(f"{store.file}: cannot be written, so each run reads all the {what}.")
        self.faults, self.news = sorted(self.faults + notices), sorted(self.news + notices)

    def _keys(self) -> dict[bytes, str]:
        keys, top = {}, os.path.join(self.folder, "")
        for name in _files_in(self.folder, self.faults):
            try:
                keys[key_of(name, os.stat(top + name))] = name
            except OSError:  # to read it will tell why
                keys[os.fsencode(name)] = name
        return keys

    def _learn(self, files: list[tuple[bytes, str]], tracker: Tracker) -> None:
        batches = [files[first : first + _BATCH] for first in range(0, len(files), _BATCH)]
        cores = self._settings.jobs or usable_cores()
        for batch, part in zip(batches, tracker.divide([*map(len, batches)]), strict=True):
            tasks = [partial(self._print_of, *each) for each in batch]
            for key, new in in_parallel(tasks, [1] * len(batch), cores, part):
                self.news += filter(None, [new.fault])
                if key:
                    self._store.add(key, new)
                else:
                    self.faults += filter(None, [new.fault])

    def _print_of(self, key: bytes, name: str, tracker: Tracker) -> tuple[bytes | None, Print]:
        """With no key if the fault may pass."""
        kind = is_audio(self.folder / name)
        try:
            if kind is not False:
                return key, fingerprint(self.folder, name, self._settings.language, tracker)
        except RecordingError as error:
            is_lasting = isinstance(error, UnreadableError)
            fault = f"{error} It cannot be recognised." if kind or not is_lasting else ""
            return key if is_lasting else None, Print(name, fault=fault)
        finally:
            tracker.report(1)
        return key, Print(name, fault="")


def fingerprint(folder: Path, name: str, language: str | None, tracker: Tracker) -> Print:
    recording = with_readable_tags(probe(path := folder / name, tracker), language)
    parts, frames = [np.zeros((3, 0))], 0
    with Decoder(recording, tracker) as decoder:
        for first, passage in Magnitudes(recording.rate).passages(decoder):
            some, frames = Peaks.of(passage), first + len(passage)
            parts.append(np.stack([some.frames + first, some.bins, some.heights]))
        decoder.warnings()  # raises if there was no audio
    times, bins, heights = np.concatenate(parts, axis=1)
    if len(times) < _FEWEST_PEAKS:
        raise UnreadableError(f"{path}: too short or too plain.")
    peaks, tags = Peaks(times.astype(np.int32), bins, heights), recording.tags
    title, artist = tags.get("title") or path.stem, tags.get("artist") or None
    return Print(name, title, artist, frames, peaks, triplets.to_store(peaks))
