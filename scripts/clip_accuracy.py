"""Measure the default detector on folders of clips, and fail if a figure is past its limit.

    python scripts/clip_accuracy.py FOLDER... [--least 97] [--most 2] [--beds 80] [--lost 0]

Each folder holds clips of one kind, such as talk, singing, or talk over music. The limits hold for
each folder. Segments may be as short as two seconds.
"""

import argparse
import sys
from pathlib import Path

import splitter
from splitter.ui.console import table
from splitter.values.intervals import total
from splitter.values.results import playing_seconds

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--least", type=float, default=0, help="least percentage kept")
    parser.add_argument("--most", type=float, default=100, help="most percentage kept")
    parser.add_argument("--beds", type=float, default=0, help="least percentage called a bed")
    parser.add_argument("--lost", type=int, default=10**9, help="most clips with nothing kept")
    parser.add_argument("--remove-beds", action="store_true")
    options = parser.parse_args()
    settings = splitter.Settings(
        min_segment_seconds=2, settle_seconds=0, remove_beds=options.remove_beds
    )
    rows, missed = [], []
    for folder in options.folders:
        results = [*splitter.split_all(folder, "", settings, dry_run=True, redetect=True)]
        errors = [result.error for result in results if result.error]
        if errors or not results:
            sys.exit("\n".join(errors) or f"{folder}: holds no clips.")
        seconds = sum(result.duration for result in results)
        lengths = [playing_seconds(segment) for result in results for segment in result.segments]
        beds = total(note for result in results for note in result.dropped if note.reason == "bed")
        kept, bed = 100 * sum(lengths) / seconds, 100 * beds / seconds
        lost, longest = sum(not result.segments for result in results), max(lengths, default=0)
        figures = [f"{kept:.2f}", f"{bed:.1f}", f"{longest:.1f}", f"{lost} of {len(results)}"]
        rows.append([folder.name, *figures])
        if not options.least <= kept <= options.most or bed < options.beds or lost > options.lost:
            missed.append(folder.name)
    print(table([["", "kept %", "a bed %", "longest s", "nothing kept"], *rows], "<>>>>"))
    if missed:
        sys.exit(f"Past the limit: {', '.join(missed)}.")
