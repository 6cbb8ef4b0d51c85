"""A folder of spots as a library. A file is decoded again only when it has changed."""

import hashlib
import os
import threading
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import islice
from pathlib import Path
from tempfile import NamedTemporaryFile

import numpy as np
from platformdirs import user_cache_path

from splitter.analysis.framing import FRAME_SECONDS, FRAMES_PER_SECOND
from splitter.analysis.matching.comparing import stretches_alike
from splitter.analysis.matching.landmarks import BINS, Magnitudes, Numbers, Peaks, scaled_bins
from splitter.analysis.matching.library import Known, Library, Stretch
from splitter.audio.decode import Decoder
from splitter.audio.pool import in_parallel, usable_cores
from splitter.audio.probing import probe
from splitter.sources.discovery import discover
from splitter.values.arrays import Floats
from splitter.values.errors import RecordingError, SettingsError, os_errors_as
from splitter.values.progress import Tracker

MARK = ".splitter-spots"  # in a folder that the review has added to, and so may empty again
_VERSION = 1  # of the landmarks
_PASSAGE = 60 * FRAMES_PER_SECOND
_FEWEST_LANDMARKS = 30
_ONE_AT_A_TIME = threading.Semaphore()


@dataclass(frozen=True)
class Spot:
    """`name` is its path below the folder. A match is proven against the file itself."""

    path: Path
    name: str
    margin_seconds = 0.1

    def find_in(
        self, heard: Floats, places: Floats, pitch: float, tracker: Tracker
    ) -> list[Stretch]:
        number = int(places[0]) // _PASSAGE
        theirs = _passage_of(
            self.path, _state_of(self.path), number, replace(tracker, callback=None)
        )
        places = places[places < number * _PASSAGE + len(theirs) - 1] - number * _PASSAGE
        if pitch != 1:
            theirs = _between(theirs.T, scaled_bins(np.arange(BINS, dtype=float), 1 / pitch)).T
        # The best of three places, half a frame apart.
        tries = (_between(theirs, places + shift) for shift in (0, -0.5, 0.5) if len(places))
        found = (stretches_alike(heard[: len(spot)], spot) for spot in tries)
        return max(found, key=lambda stretches: sum(s.evidence for s in stretches), default=[])


def _between(rows: Floats, places: Floats) -> Floats:
    places = places.clip(0, len(rows) - 1.001)
    before = places.astype(int)
    weights = (places - before).astype(np.float32)[:, None]
    return np.asarray(rows[before] * (1 - weights) + rows[before + 1] * weights)


@lru_cache(maxsize=8)
def _passage_of(path: Path, _state: str, number: int, tracker: Tracker) -> Floats:
    """A minute of its magnitudes, and a window more."""
    recording, start = probe(path, tracker), number * _PASSAGE * FRAME_SECONDS
    with Decoder(recording, tracker, start, exact=True) as decoder:
        return Magnitudes(recording.rate).of(islice(decoder, _PASSAGE // FRAMES_PER_SECOND + 16))


def check_folder(name: str) -> None:
    """A share that is not mounted looks empty, so a folder that has had spots must have some."""
    folder, what = Path(os.path.abspath(name)), "and without them they would be published"
    with os_errors_as(SettingsError, name, f"the spots in this folder cannot be read, {what}"):
        os.listdir(name)
    has_had_some = _cache_of(folder).exists() and not (folder / MARK).exists()
    if has_had_some and not discover([folder], folder, lambda _: ()):
        raise SettingsError(
            f"{name}: this folder has lost all its spots, {what}. Is it mounted? "
            "If there are none any more, take the spots setting out."
        )


def _cache_of(folder: Path) -> Path:
    key = hashlib.sha256(os.fsencode(folder)).hexdigest()[:16]
    return user_cache_path("splitter") / "spots" / f"{key}.npz"


def library_of(name: str, tracker: Tracker) -> Library:
    """Shows that are cut at one time share it."""
    check_folder(name)
    folder = Path(os.path.abspath(name))
    with tracker.holding(_ONE_AT_A_TIME):
        found = discover([folder], folder, lambda _: ())
        states = tuple((each.source, _state_of(each.source)) for each in found if not each.problem)
        known = _latest(folder, states)
        if not known:
            prints, faults = _prints(folder, dict(states), tracker)
            faults += [f"{each.problem} Its spots are not cut." for each in found if each.problem]
            faults += [f"{folder}: holds no spots, so none are cut."] * (not found)
            spots: dict[Known, Numbers] = {
                Spot(p, p.relative_to(folder).as_posix()): row for p, row in prints.items()
            }
            known.append(Library(spots, faults))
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
    folder: Path, states: dict[Path, str], tracker: Tracker
) -> tuple[dict[Path, Numbers], list[str]]:
    """Each file's landmarks as rows of a code and a frame; and a warning for each that has none."""
    file = _cache_of(folder)
    stored, faults = _stored(file), []
    known = {state: stored[state] for state in states.values() if state in stored}
    tasks = [partial(_indexed, path) for path, state in states.items() if state not in known]
    try:
        for path, outcome in in_parallel(tasks, [1] * len(tasks), usable_cores(), tracker):
            if isinstance(outcome, str):
                faults.append(f"{outcome} That spot is not cut.")
            else:
                known[states[path]] = outcome
    finally:  # even if cancelled, so that the work is not lost
        if known.keys() != stored.keys():
            _store(file, known)
    return {p: known[state] for p, state in states.items() if state in known}, sorted(faults)


def _indexed(path: Path, tracker: Tracker) -> tuple[Path, Numbers | str]:
    try:
        pairs = np.concatenate([*_passages(path, tracker)])
    except RecordingError as error:
        return path, str(error)
    is_telling = len(pairs) >= _FEWEST_LANDMARKS
    return path, pairs if is_telling else f"{path}: too short or too plain to be recognised."


def _passages(path: Path, tracker: Tracker) -> Iterator[Numbers]:
    recording = probe(path, tracker)
    yield np.zeros((0, 2), np.int32)
    with Decoder(recording, tracker) as decoder:
        for first, passage in Magnitudes(recording.rate).passages(decoder):
            codes, frames = Peaks.of(passage).landmarks()
            yield np.stack([codes, frames + first], axis=1)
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
