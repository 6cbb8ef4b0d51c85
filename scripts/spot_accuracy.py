"""Measure --spots on shows that are made here from folders of speech and of music.

    python -m scripts.spot_accuracy SPEECH MUSIC WORK [--others FOLDER...]

The spots are spoken adverts, adverts over music and three-second stings. Some air only in part,
and some music airs only as a bed under a host. Nothing in the `others` may match.
"""

import argparse
import subprocess
from collections.abc import Iterator
from itertools import cycle
from pathlib import Path

import numpy as np
from imageio_ffmpeg import get_ffmpeg_exe

import splitter
from scripts.training.folders import load
from splitter.ui.console import table
from splitter.values.arrays import Floats
from splitter.values.intervals import Interval, merged, total, within, without

RATE, COUNT = 44_100, 24
_BANDS = ("200", "1000", "4000", "20000")
_PROCESSOR = (
    "allpass=f=200,allpass=f=250,equalizer=f=3000:g=4,mcompand='"
    + "|".join(f"0.005,0.1 6 -60/-45,-35/-17,0/-9 {edge}" for edge in _BANDS)
    + "',volume=5dB,asoftclip,lowpass=15000"
)
_FM = ["-ar", "44100", "-b:a", "64k", "-af"]
CHAINS = {  # the speed of each, and ffmpeg's options
    "clean": (1, ["-b:a", "192k"]),
    "FM, 64 kbit/s, 0.1% fast": (1.001, [*_FM, f"{_PROCESSOR},asetrate=44144"]),
    "mono, 25 dB down": (1, ["-af", "volume=-25dB", "-ac", "1", "-ar", "22050", "-b:a", "48k"]),
    "0.4% fast": (1.004, ["-af", "asetrate=44276", "-ar", "44100"]),
    "1.2% fast": (1.012, ["-af", "asetrate=44629", "-ar", "44100"]),
    "FM, 2% fast": (1.02, [*_FM, f"{_PROCESSOR},asetrate=44982"]),
    "0.7% fast, at its pitch": (1.007, ["-af", "atempo=1.007"]),
    "FM, 2% fast, at its pitch": (1.02, [*_FM, f"atempo=1.02,{_PROCESSOR}"]),
}


def write(path: Path, audio: Floats, *options: str) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    raw = ["-v", "error", "-y", "-f", "f32le", "-ar", str(RATE), "-ac", "2", "-i", "-"]
    command = [get_ffmpeg_exe(), *raw, *options, str(path)]
    subprocess.run(command, input=audio.astype("<f4").tobytes(), check=True)
    return path


def clips(folder: Path, seconds: float) -> Iterator[Floats]:
    """Each once, at one level, of those that are long enough."""
    for file in sorted(folder.glob("*.*")):
        audio = load(file, RATE, stereo=True, seconds=30).T
        if len(audio) >= seconds * RATE:
            yield audio * (0.07 / audio.std())


def rendered(speech: Path, music: Path, spots: Path) -> tuple[Floats, dict[str, list[Interval]]]:
    voices, records = clips(speech, 8), clips(music, 25)
    hosts = cycle([next(voices)[: 9 * RATE] for _ in range(COUNT // 2)])
    parts: list[Floats] = []
    places: dict[str, list[Interval]] = {"spot": [], "talk": [], "bed": []}

    def air(audio: Floats, kind: str) -> None:
        start = sum(map(len, parts)) / RATE
        places[kind].append(Interval(start, start + len(audio) / RATE))
        parts.extend([audio, np.zeros((RATE // 7, 2), np.float32)])

    for number in range(COUNT):
        voice, record = next(voices)[: 15 * RATE], next(records)[8 * RATE :]
        kinds = (voice, voice + 0.3 * record[: len(voice)], record[: 3 * RATE], voice, record)
        spot = kinds[number % 5]
        write(spots / f"{number}.mp3", spot, "-b:a", "192k")
        air(next(hosts), "talk")
        if number % 5 == 4:
            air((host := next(hosts)) + 0.25 * record[: len(host)], "bed")
        else:
            air(spot[2 * RATE : 6 * RATE] if number % 5 == 3 else spot, "spot")
    air(next(hosts), "talk")
    return np.concatenate(parts), places


def spots_in(result: splitter.Result) -> list[Interval]:
    return merged(note for note in result.dropped if note.reason == "spot")


def figures(show: Path, speed: float, places: dict[str, list[Interval]], spots: Path) -> list[str]:
    result = splitter.analyse(show, splitter.Settings(spots=str(spots), min_segment_seconds=5))
    found, kept = (
        [Interval(each.start * speed, each.end * speed) for each in intervals]
        for intervals in (spots_in(result), result.segments)
    )
    missed = sum(not within(found, spot) for spot in places["spot"])
    left = max(total(within(kept, spot)) for spot in places["spot"])
    taken = max(total(within(found, talk)) for talk in places["talk"])
    lost = np.median([total(without([talk], kept)) / 2 for talk in places["talk"]])
    beds = sum(total(within(found, bed)) > 0.5 for bed in places["bed"])
    counts = f"{missed} of {len(places['spot'])}", f"{beds} of {len(places['bed'])}"
    return [*counts, *(f"{seconds:.2f}" for seconds in (left, taken, lost))]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("speech", "music", "work"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--others", type=Path, nargs="*", default=[])
    options = parser.parse_args()
    folder = options.work / "spots"
    broadcast, truth = rendered(options.speech, options.music, folder)
    rows = [["", "missed", "beds matched", "most left s", "most talk matched s", "usual loss s"]]
    for number, (name, (speed, chain)) in enumerate(CHAINS.items()):
        file = write(options.work / f"{number}.mp3", broadcast, *chain)
        rows.append([name, *figures(file, speed, truth, folder)])
    print(table(rows, "<>>>>>"))
    settings = splitter.Settings(spots=str(folder), settle_seconds=0, detector="amplitude")
    others = [*splitter.split_all(options.others, "", settings, dry_run=True)]
    for other in filter(spots_in, others):
        print(f"false match in {other.source}: {spots_in(other)}")
    print(f"{sum(other.duration for other in others) / 60:.0f} minutes of other audio were heard.")
