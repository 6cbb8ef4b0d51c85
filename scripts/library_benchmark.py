"""Measure --library and the audit at a real library's size. Needs Linux and the test extra.

    python -m scripts.library_benchmark SPEECH MUSIC WORK [--records 50000] [--hours 10]

A third of MUSIC is the library's real records. The others are drawn: each is four minutes of real
records' peaks, at another pitch and tempo, so that their hashes are as alike as real ones are.
WORK must be new, and needs 5 GB. The last third of MUSIC is in no library. Nothing in it,
or in SPEECH, may be found.
"""

import argparse
import json
import os
import subprocess
import sys
from collections.abc import Sequence
from contextlib import closing
from itertools import cycle, islice
from pathlib import Path

import numpy as np

from scripts.benchmarks.measuring import FFMPEG, SPLITTER, Cost, best, looped, once
from scripts.spot_accuracy import CHAINS, RATE, clips, write
from splitter.analysis.framing import FRAMES_PER_SECOND
from splitter.analysis.matching import triplets
from splitter.analysis.matching.landmarks import BINS, Magnitudes, Peaks, scaled_bins
from splitter.analysis.matching.library import key_of
from splitter.analysis.matching.store import Print, Store, store_of
from splitter.ui.console import table
from splitter.values.arrays import Floats
from splitter.values.progress import Tracker

_FRAMES = 240 * FRAMES_PER_SECOND
_TRIALS, _APART_SECONDS = 20, 30
_ANY_STATUS = ("sh", "-c", '"$@"; [ $? -le 1 ]', "-")  # an audit that finds a record exits with 1


def drawn(name: str, real: Sequence[Peaks], rng: np.random.Generator) -> Print:
    parts, frames = [], 0
    while frames < _FRAMES:
        peaks, tempo = (
            real[int(rng.integers(len(real)))],
            rng.uniform(1.08, 1.4) ** rng.choice([-1, 1]),
        )
        bins = scaled_bins(peaks.bins, 2 ** ((rng.integers(-5, 6) + rng.normal(0, 0.1)) / 12))
        part = np.stack([np.rint(peaks.frames * tempo) + frames, bins, peaks.heights])
        parts.append(part[:, (bins >= 0) & (bins <= BINS - 1) & (part[0] < _FRAMES)])
        frames = int(part[0, -1]) + 1
    times, bins, heights = np.concatenate(parts, axis=1)
    peaks = Peaks(times.astype(np.int32), bins, heights)
    return Print(name, name, None, _FRAMES, peaks, triplets.to_store(peaks))


def fill(library: Path, count: int, real: Sequence[Peaks]) -> None:
    """With empty files, which the index is told are drawn records."""
    with closing(Store(library, Tracker())) as store:
        for number in range(len(store.files()), count):
            name = f"drawn {number // 12}/{number}.mp3"
            (file := library / name).parent.mkdir(exist_ok=True)
            file.touch()
            store.add(key_of(name, file.stat()), drawn(name, real, np.random.default_rng(number)))
        store.commit()


def audit(audio: Path, library: Path) -> Cost:
    return once(*_ANY_STATUS, *SPLITTER, "audit", audio, "--library", library, "--json")


def indexing(show: Path, work: Path) -> None:
    """Twenty records of four minutes, less what the command takes with nothing to learn."""
    folder, cores = work / "indexing", len(os.sched_getaffinity(0))
    folder.mkdir(exist_ok=True)
    for number in range(20):
        once(
            *FFMPEG,
            "-ss",
            60 * number,
            "-t",
            240,
            "-i",
            show,
            "-c",
            "copy",
            folder / f"{number}.mp3",
        )
    store_of(folder).unlink(missing_ok=True)
    first, again = audit(work / "second.mp3", folder), audit(work / "second.mp3", folder)
    speeds = 4800 / (first.cpu - again.cpu), 4800 / (first.wall - again.wall)
    print("indexing: {:.0f} times real time on each core; {:.0f} on all".format(*speeds), cores)


def sensitivity(talk: Floats, records: Sequence[Floats], library: Path, work: Path) -> None:
    """Each trial is a piece of a record, in or under talk."""
    cases = [(seconds, 0, "clean") for seconds in (2, 3, 5, 10)]
    cases += [(10, 0, chain) for chain in CHAINS if chain != "clean"]
    cases += [(seconds, db, "clean") for seconds in (10, 25) for db in (6, 12, 18, 24)]
    rows = [["seconds", "dB under a voice", "chain", "found"]]
    for seconds, below, chain in cases:
        audio = np.resize(talk, (_TRIALS * _APART_SECONDS * RATE, 2))
        for number, record in enumerate(records[:_TRIALS]):
            piece = record[2 * RATE :][: seconds * RATE]
            place = audio[number * (_APART_SECONDS * RATE + 101) + RATE :][: len(piece)]
            place[:] = place + piece * 10 ** (-below / 20) if below else piece
        report = json.loads(
            audit(write(work / "trial.mp3", audio, *CHAINS[chain][1]), library).output
        )
        found = {f["record"] for f in report["finds"]} & {f"{n}.mp3" for n in range(_TRIALS)}
        rows.append([str(seconds), str(below or ""), chain, f"{len(found)} of {_TRIALS}"])
    print(table(rows, ">><>"))


def false_matches(hour: Path, hours: int, library: Path, work: Path) -> None:
    """Each hour is at another speed, so that its hashes are its own."""
    (folder := work / "others").mkdir(exist_ok=True)
    for speed in np.geomspace(0.8, 1.25, hours) if hours > 1 else [1]:
        played = ["-af", f"asetrate={RATE * speed:.0f},aresample=16000", "-t", 3600, "-ac", 1]
        once(*FFMPEG, "-stream_loop", 1, "-i", hour, *played, folder / f"{speed:.2f}.wav")
    finds = json.loads(audit(folder, library).output)["finds"]
    print(f"false matches in {hours} hours: {len(finds)}", *finds, sep="\n")


def main(speech: Path, music: Path, work: Path, records: int, hours: int) -> None:
    os.environ["XDG_CACHE_HOME"], library = str(work / "cache"), work / "library"
    tunes, voices = [*clips(music, 28)], [*islice(clips(speech, 10), 150)]
    own, others = tunes[::3], tunes[2::3]
    library.mkdir(parents=True)
    for number, tune in enumerate(own):
        write(library / f"{number}.mp3", tune, "-b:a", "192k")
    real = [Peaks.of(Magnitudes(RATE).of([tune])) for tune in (*own, *tunes[1::3])]
    shows = {}
    for name, played, said in (("known", own, voices[:1]), ("unknown", others, voices)):
        parts = [part for pair in zip(played, cycle(said), strict=False) for part in pair]
        (work / name).mkdir(exist_ok=True)
        show = write(work / name / "once.mp3", np.concatenate(parts), "-b:a", "192k")
        shows[name] = looped(show, 1, work / name)
    second = write(work / "second.mp3", voices[0][:RATE])
    indexing(shows["known"], work)
    subprocess.run([*SPLITTER, "audit", second, "--library", library, "-q"], check=True)
    for count in (records // 10, records):
        fill(library, count, real)
        idle = best(*SPLITTER, "audit", second, "--library", library)
        size = store_of(library).stat().st_size / 1e9
        print(f"{count} records: an index of {size:.2f} GB; with none new, {idle.wall:.1f} s")
        for name, show in shows.items():
            cost = min(audit(show, library) for _ in range(2))
            print(f"  an hour of {name} records: {cost.cpu:.1f} CPU-s in {cost.megabytes:.0f} MB")
        sys.stdout.flush()
    sensitivity(np.concatenate(voices[:60]), own, library, work)
    false_matches(shows["unknown"], hours, library, work)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("speech", "music", "work"):
        parser.add_argument(name, type=lambda text: Path(text).absolute())
    parser.add_argument("--records", type=int, default=50_000)
    parser.add_argument("--hours", type=int, default=10)
    main(**vars(parser.parse_args()))
