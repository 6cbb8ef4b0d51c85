"""Measure the default detector, and fail if a figure is past its limit.

    python -m scripts.scorecard FOLDER... [--weights CLASSIFIER.onnx] [--limits LIMITS.toml]

Each folder is a row, with all that lies under it. If its recordings have label files, they are
shows. Otherwise they are clips of one kind, whose segments may be as short as two seconds. Each is
measured with no options and with --no-remove-beds. A limit is written as
`folder = { kept.least = 99.1 }`, with any figure that is printed. It holds both ways, unless it
stands under `[default]` or `[no-remove-beds]`.
"""

import argparse
import sys
import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from splitter.analysis.beds import remove_beds
from splitter.analysis.cleaned import Cleaned
from splitter.analysis.detection import Threshold
from splitter.analysis.detectors.guarded import Guarded, decode
from splitter.analysis.evidence import classifier
from splitter.analysis.scan import scan
from splitter.analysis.selection import Selection, select
from splitter.audio.pool import Cores, in_parallel, usable_cores
from splitter.audio.probing import probe
from splitter.audio.readers import Readers
from splitter.evaluation.truth import Tally, Truth
from splitter.networks.runtime import Network
from splitter.sources.discovery import discover
from splitter.ui.console import table
from splitter.values.errors import SettingsError
from splitter.values.intervals import Interval, total, without
from splitter.values.progress import Tracker
from splitter.values.settings import Settings

Figures = dict[str, float]
WAYS = ("default", "no-remove-beds")
_ALL_OF_A_SHOW_SECONDS = 120  # of labelled talk. With less, one pause would make it the worst


@dataclass(frozen=True)
class Outcome:
    file: Path
    duration: float
    selection: Selection
    cleaned: Sequence[Interval] = ()

    @property
    def kept(self) -> list[Interval]:
        return without(self.selection.segments, self.selection.holes)


def _judge(file: Path, settings: Settings, network: Network, tracker: Tracker) -> list[Outcome]:
    """One for each of the `WAYS`."""
    recording = probe(file, tracker)
    listener = Guarded(recording.rate, settings, Threshold(0.5, talk_above=True), network)
    scanned = scan(recording, [listener.feed], tracker)
    first, seconds = decode(listener.features(), settings, 0.5), scanned.duration
    readers = Readers(recording, scanned.seek_index, Cores(1))
    second, beds = remove_beds(first, readers, settings, Cleaned(), tracker)
    return [
        Outcome(file, seconds, select(second, seconds, settings, beds), beds),
        Outcome(file, seconds, select(first, seconds, settings)),
    ]


def _can_be_scored(file: Path) -> bool:
    try:
        Truth.beside(file)
    except SettingsError as error:  # such as a broadcast that is all talk over music
        print(f"Left out: {error}", file=sys.stderr)
        return False
    return True


def of_shows(outcomes: Sequence[Outcome]) -> Figures:
    """In percent, but for the `longest` leak.

    `beds` is the talk that is kept with its music, in the shows that are called so.
    """
    outcomes = [each for each in outcomes if _can_be_scored(each.file)]
    shows = [(Truth.beside(each.file), each.kept) for each in outcomes]
    whole = Tally.of(shows)
    long = [show for show in shows if total(show[0].talk) > _ALL_OF_A_SHOW_SECONDS]
    beds = [
        (truth, without(kept, each.cleaned))
        for (truth, kept), each in zip(shows, outcomes, strict=True)
        if each.file.stem.startswith("beds")
    ]
    figures = {
        "kept": whole.talk_kept,
        "worst": min((Tally.of([show]).talk_kept or 0 for show in long), default=None),
        "leaked": whole.music_leaked,
        "longest": whole.longest_leak,
        "beds": Tally.of(beds).overlap_kept,
    }
    return {name: value for name, value in figures.items() if value is not None}


def of_clips(outcomes: Sequence[Outcome]) -> Figures:
    """In percent, but for the `longest` segment and the count of clips that are `lost` whole."""
    seconds, found = sum(each.duration for each in outcomes), [o.selection for o in outcomes]
    lengths = [part.duration for each in outcomes for part in each.kept]
    beds = total(note for each in found for note in each.dropped if note.reason == "bed")
    return {
        "kept": 100 * sum(lengths) / seconds,
        "called-a-bed": 100 * beds / seconds,
        "longest": max(lengths, default=0),
        "lost": sum(not each.segments for each in found),
    }


def measure(folder: Path, weights: str | None) -> list[Figures]:
    files = [show.source for show in discover([folder], Path(), lambda _: ())]
    if not folder.is_dir() or not files:
        sys.exit(f"{folder}: holds no recordings.")
    are_shows = files[0].with_suffix(".txt").exists()
    settings = Settings(classifier=weights, min_segment_seconds=None if are_shows else 2)
    network = classifier.load(Path(weights or classifier.SHIPPED))
    tasks = [partial(_judge, file, settings, network) for file in files]
    outcomes = in_parallel(tasks, [1] * len(tasks), usable_cores(), Tracker())
    return [(of_shows if are_shows else of_clips)(each) for each in zip(*outcomes, strict=True)]


def missed(figures: Figures, limits: dict[str, dict[str, float]]) -> Iterator[str]:
    for name, limit in limits.items():
        if not limit.get("least", 0) <= figures.get(name, -1) <= limit.get("most", 1e9):
            yield name


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--weights", help="if not those that ship")
    parser.add_argument("--limits", type=Path)
    options = parser.parse_args()
    limits = tomllib.loads(options.limits.read_text()) if options.limits else {}
    one_way = [limits.pop(way, {}) for way in WAYS]
    unmeasured = {*limits}.union(*one_way) - {folder.name for folder in options.folders}
    rows, faults = [["", "", *WAYS]], [f"{name} is not measured" for name in unmeasured]
    for folder in options.folders:
        columns = measure(folder, options.weights)
        rows += [[folder.name, name, *(f"{c[name]:.2f}" for c in columns)] for name in columns[0]]
        for column, own in zip(columns, one_way, strict=True):
            for each in (limits, own):
                faults += (f"{folder.name} {n}" for n in missed(column, each.get(folder.name, {})))
    print(table(rows, "<<>>"))
    if faults:
        sys.exit(f"Past the limit: {', '.join(dict.fromkeys(faults))}.")
