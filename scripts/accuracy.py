"""Measure the default detector on labelled shows, and fail if a figure is past its limit.

    python scripts/accuracy.py SHOW... [--talk 99] [--leak 0.15] [--longest 2] [--beds 5]

Shows that have the same name, in different folders, count as one condition.
"""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

from splitter.evaluation.trial import try_detectors
from splitter.ui.console import table
from splitter.values.progress import Watch
from splitter.values.settings import Settings

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shows", type=Path, nargs="+")
    parser.add_argument("--talk", type=float, default=0, help="least percentage of talk kept")
    parser.add_argument("--leak", type=float, default=100, help="most percentage of music leaked")
    parser.add_argument("--longest", type=float, default=1e9, help="longest leak in seconds")
    parser.add_argument("--beds", type=float, default=100, help="most overlap kept in beds.*")
    parser.add_argument("--keep-beds", action="store_true")
    options = parser.parse_args()
    settings = Settings(keep_beds=options.keep_beds)
    (trial,) = try_detectors(options.shows, [settings.detector], settings, Watch())
    tallies = {
        name: replace(trial, runs=[run for run in trial.runs if run.show.stem == name]).tally()
        for name in sorted({show.stem for show in options.shows})
    }
    whole = trial.tally()
    rows = [
        [name, *("-" if figure is None else f"{figure:.2f}" for figure in vars(tally).values())]
        for name, tally in [*tallies.items(), ("all", whole)]
    ]
    print(table([["", "talk kept %", "leaked %", "longest s", "overlap kept %"], *rows], "<>>>>"))
    within = {
        "talk": (whole.talk_kept or 0) >= options.talk,
        "leak": (whole.music_leaked or 0) <= options.leak,
        "longest": whole.longest_leak <= options.longest,
        "beds": (tallies.get("beds", whole).overlap_kept or 0) <= options.beds,
    }
    if missed := [name for name, holds in within.items() if not holds]:
        sys.exit(f"Past the limit: {', '.join(missed)}.")
