"""Measure the relay on labelled shows at several delays, beside the same shows as files.

python scripts/relay_accuracy.py SHOW... [--delays 2 5 10]
"""

import argparse
from pathlib import Path

import numpy as np

import splitter
from splitter.analysis.window import Judge
from splitter.audio.decode import Decoder
from splitter.audio.probing import probe
from splitter.pipeline.relay import DelayLine
from splitter.textfiles.labels import read_labels
from splitter.values.arrays import Pcm
from splitter.values.intervals import Interval, runs, total, within
from splitter.values.progress import Tracker

_MARK = np.float32(1e-9)  # so that silence in the show is not taken for muting


def relayed(show: Path, delay: float) -> list[Interval]:
    recording, is_open = probe(show, Tracker()), []

    def note(block: Pcm) -> None:
        is_open.append(block[:, 0] != 0)

    line = DelayLine(Judge(recording.rate, splitter.Settings()), delay, note)
    with Decoder(recording, Tracker()) as decoder:
        for block in decoder:
            line.feed(block + _MARK)
    line.finish()
    return runs(np.concatenate(is_open), 1 / recording.rate)


def figures(kept: dict[Path, list[Interval]]) -> str:
    shares = []
    for kind in ("talk", "music"):
        regions = [
            (show, label)
            for show in kept
            for label in read_labels(show.with_suffix(".txt"))
            if label.text == kind
        ]
        heard = sum(total(within(kept[show], label)) for show, label in regions)
        shares.append(heard / total(label for _, label in regions))
    return f"{shares[0]:.2%} of the talk kept, {shares[1]:.2%} of the music leaked"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shows", type=Path, nargs="+")
    parser.add_argument("--delays", type=float, nargs="+", default=[2, 5, 10])
    options = parser.parse_args()
    print(
        "as files:", figures({show: [*splitter.analyse(show).segments] for show in options.shows})
    )
    for seconds in options.delays:
        print(f"{seconds:g} s:", figures({show: relayed(show, seconds) for show in options.shows}))
