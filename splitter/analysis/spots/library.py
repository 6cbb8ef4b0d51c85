"""The landmarks of a folder of spots. A file is decoded again only when it has changed."""

import hashlib
import os
import threading
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import islice
from pathlib import Path
from tempfile import NamedTemporaryFile

import numpy as np
from platformdirs import user_cache_path

from splitter.analysis.spots.landmarks import Magnitudes, Numbers, landmarks_in
from splitter.audio.decode import Decoder
from splitter.audio.pool import in_parallel, usable_cores
from splitter.audio.probing import probe
from splitter.sources.discovery import discover
from splitter.values.errors import RecordingError, SettingsError, os_errors_as
from splitter.values.progress import Watch

_VERSION = 1  # of the landmarks
_APART_FRAMES = 1000  # between two spots on the library's clock, so that no window spans both
_PASSAGE_SECONDS = 120
_FEWEST_LANDMARKS = 30
_COMMONEST = 100  # a code that more landmarks have than this says nothing
_ONE_AT_A_TIME = threading.Semaphore()


@dataclass(frozen=True)
class Spot:
    """`name` is its path below the folder. It begins at frame `zero` of the library's clock."""

    path: Path
    name: str
    zero: int


class Library:
    """All the spots on one clock, with their landmarks in order of code."""

    def __init__(self, folder: Path, prints: dict[Path, Numbers], warnings: list[str]) -> None:
        self.warnings, self._spots, rows, zero = warnings, list[Spot](), [], _APART_FRAMES
        for path, pairs in prints.items():
            self._spots.append(Spot(path, path.relative_to(folder).as_posix(), zero))
            rows.append(pairs + np.array([0, zero], np.int32))
            zero = int(rows[-1][:, 1].max()) + _APART_FRAMES
        both = np.concatenate([np.zeros((0, 2), np.int32), *rows])
        order = both[:, 0].argsort()
        self._codes, self._frames = both[order, 0], both[order, 1]
        self._zeros = np.array([spot.zero for spot in self._spots])

    def lookup(self, codes: Numbers) -> tuple[Numbers, Numbers]:
        """For each landmark with one of the codes, give or take a frame: which, and its frame."""
        firsts = np.searchsorted(self._codes, codes - np.int32(1))
        counts = np.searchsorted(self._codes, codes + np.int32(2)) - firsts
        counts[counts > _COMMONEST + len(self._spots) // 20] = 0
        which = np.repeat(np.arange(len(codes), dtype=np.int32), counts)
        places = np.arange(len(which)) + (firsts - np.cumsum(counts) + counts)[which]
        return which, self._frames[places]

    def spot_at(self, frame: int) -> Spot:
        return self._spots[max(0, int(np.searchsorted(self._zeros, frame + 2, "right")) - 1)]


def check_folder(name: str) -> None:
    what = "the folder of spots cannot be read, and without it they would be published"
    with os_errors_as(SettingsError, name, what):
        os.listdir(name)


def library_of(name: str, watch: Watch) -> Library:
    """Shows that are cut at one time share it."""
    check_folder(name)
    folder = Path(name)
    with watch.holding(_ONE_AT_A_TIME):
        finds = discover([folder], folder, lambda _: ())
        states = tuple((find.source, _state_of(find.source)) for find in finds if not find.problem)
        known = _latest(folder, states)
        if not known:
            prints, faults = _prints(folder, dict(states), watch)
            faults += [f"{find.problem} Its spots are not cut." for find in finds if find.problem]
            known.append(Library(folder, prints, faults))
        return known[0]


@lru_cache(maxsize=2)
def _latest(_folder: Path, _states: object) -> list[Library]:
    return []


def _state_of(path: Path) -> str:
    facts: tuple[object, ...] = (_VERSION, path)
    with suppress(OSError):
        status = path.stat()
        facts += (status.st_size, status.st_mtime_ns)
    return hashlib.sha256(ascii(facts).encode()).hexdigest()[:24]


def _prints(
    folder: Path, states: dict[Path, str], watch: Watch
) -> tuple[dict[Path, Numbers], list[str]]:
    """Each file's landmarks as rows of a code and a frame; and a warning for each that has none."""
    key = hashlib.sha256(os.fsencode(folder)).hexdigest()[:16]
    file = user_cache_path("splitter") / "spots" / f"{key}.npz"
    stored, faults = _stored(file), []
    known = {state: stored[state] for state in states.values() if state in stored}
    tasks = [partial(_indexed, path) for path, state in states.items() if state not in known]
    try:
        for path, outcome in in_parallel(tasks, [1] * len(tasks), usable_cores(), watch):
            if isinstance(outcome, str):
                faults.append(f"{outcome} That spot is not cut.")
            else:
                known[states[path]] = outcome
    finally:  # even if cancelled, so that the work is not lost
        if known.keys() != stored.keys():
            _store(file, known)
    return {p: known[state] for p, state in states.items() if state in known}, sorted(faults)


def _indexed(path: Path, watch: Watch) -> tuple[Path, Numbers | str]:
    try:
        pairs = np.concatenate([*_passages(path, watch)])
    except RecordingError as error:
        return path, str(error)
    is_telling = len(pairs) >= _FEWEST_LANDMARKS
    return path, pairs if is_telling else f"{path}: too short or too plain to be recognised."


def _passages(path: Path, watch: Watch) -> Iterator[Numbers]:
    recording, done = probe(path, watch), 0
    magnitudes = Magnitudes(recording.rate)
    yield np.zeros((0, 2), np.int32)
    with Decoder(recording, watch) as decoder:
        blocks = iter(decoder)
        while len(passage := magnitudes.of(islice(blocks, _PASSAGE_SECONDS))):
            codes, frames = landmarks_in(passage)
            yield np.stack([codes, frames + done], axis=1)
            done += len(passage)
        decoder.warnings()  # raises if there was no audio


def _stored(file: Path) -> dict[str, Numbers]:
    with suppress(OSError, ValueError, EOFError, zipfile.BadZipFile), np.load(file) as arrays:
        return dict(arrays)
    return {}


def _store(file: Path, prints: dict[str, Numbers]) -> None:
    with suppress(OSError):  # without a cache, each run only takes longer
        file.parent.mkdir(parents=True, exist_ok=True)
        with NamedTemporaryFile(dir=file.parent, delete=False) as draft:
            np.savez(draft, **prints)  # type: ignore[arg-type]
        os.replace(draft.name, file)
