"""Measure the default detector with any weights, and fail if a figure is past its limit.

    python -m scripts.scorecard FOLDER... [--weights A.onnx B.onnx] [--limits LIMITS.toml]

Each folder is a row, with all that lies under it. If its recordings have label files, they are
shows. Otherwise they are clips of one kind, whose segments may be as short as two seconds. A limit
is written as `[folder]` and `kept = { least = 99.1 }`, with any figure that is printed.
"""

import argparse
import sys
import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from splitter.analysis import detectors
from splitter.analysis.scan import scan
from splitter.analysis.selection import Selection, select
from splitter.audio.pool import in_parallel, usable_cores
from splitter.audio.probing import probe
from splitter.evaluation.truth import Tally, Truth
from splitter.sources.discovery import discover
from splitter.ui.console import table
from splitter.values.errors import SettingsError
from splitter.values.intervals import total
from splitter.values.progress import Watch
from splitter.values.settings import Settings

Figures = dict[str, float]
_ALL_OF_A_SHOW_SECONDS = 120  # of labelled talk. With less, one pause would make it the worst


@dataclass(frozen=True)
class Outcome:
    file: Path
    duration: float
    selection: Selection


def _judge(file: Path, variants: Sequence[Settings], watch: Watch) -> list[Outcome]:
    recording = probe(file, watch)
    listeners = [detectors.build(settings, recording.rate) for settings in variants]
    seconds = scan(recording, [each.feed for each in listeners], watch).duration
    pairs = zip(listeners, variants, strict=True)
    return [Outcome(file, seconds, select(each.finish(), seconds, how)) for each, how in pairs]


def _can_be_scored(file: Path) -> bool:
    try:
        Truth.beside(file)
    except SettingsError as error:  # such as a broadcast that is all talk over music
        print(f"Left out: {error}", file=sys.stderr)
        return False
    return True


def of_shows(outcomes: Sequence[Outcome]) -> Figures:
    """In percent, but for the `longest` leak. `beds` counts the shows that are called so."""
    outcomes = [each for each in outcomes if _can_be_scored(each.file)]
    shows = [(Truth.beside(each.file), each.selection.segments) for each in outcomes]
    whole = Tally.of(shows)
    long = [show for show in shows if total(show[0].talk) > _ALL_OF_A_SHOW_SECONDS]
    beds = [s for s, each in zip(shows, outcomes, strict=True) if each.file.stem.startswith("beds")]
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
    lengths = [segment.duration for each in found for segment in each.segments]
    beds = total(note for each in found for note in each.dropped if note.reason == "bed")
    return {
        "kept": 100 * sum(lengths) / seconds,
        "called-a-bed": 100 * beds / seconds,
        "longest": max(lengths, default=0),
        "lost": sum(not each.segments for each in found),
    }


def measure(folder: Path, weights: Sequence[str | None]) -> list[Figures]:
    files = [show.source for show in discover([folder], Path(), lambda _: ())]
    if not folder.is_dir() or not files:
        sys.exit(f"{folder}: holds no recordings.")
    are_shows = files[0].with_suffix(".txt").exists()
    settings = Settings() if are_shows else Settings(min_segment_seconds=2)
    variants = [replace(settings, classifier=each) for each in weights]
    tasks = [partial(_judge, file, variants) for file in files]
    outcomes = in_parallel(tasks, [1] * len(tasks), usable_cores(), Watch())
    return [(of_shows if are_shows else of_clips)(each) for each in zip(*outcomes, strict=True)]


def missed(figures: Figures, limits: dict[str, dict[str, float]]) -> Iterator[str]:
    for name, limit in limits.items():
        if not limit.get("least", 0) <= figures.get(name, -1) <= limit.get("most", 1e9):
            yield name


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--weights", nargs="+", default=[None], help="if not those that ship")
    parser.add_argument("--limits", type=Path)
    options = parser.parse_args()
    limits = tomllib.loads(options.limits.read_text()) if options.limits else {}
    rows = [["", "", *(Path(each or "shipped").stem for each in options.weights)]]
    faults = [
        f"{name} is not measured" for name in limits.keys() - {f.name for f in options.folders}
    ]
    for folder in options.folders:
        columns = measure(folder, options.weights)
        rows += [[folder.name, name, *(f"{c[name]:.2f}" for c in columns)] for name in columns[0]]
        for column in columns:
            faults += (f"{folder.name} {n}" for n in missed(column, limits.get(folder.name, {})))
    print(table(rows, "<<" + ">" * len(options.weights)))
    if faults:
        sys.exit(f"Past the limit: {', '.join(faults)}.")
