"""Draw the first cleaned stretch of a show, before and after. Needs the plot extra.

python scripts/bed_picture.py fixtures/demo-bed.mp3 docs/images/bed.png
"""

import argparse
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import splitter

SECONDS = 10

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("show", type=Path)
    parser.add_argument("picture", type=Path)
    options = parser.parse_args()
    settings = splitter.Settings(remove_beds=True, min_segment_seconds=2)
    found = [s for s in splitter.analyse(options.show, settings).segments if s.cleaned]
    if not found:
        raise SystemExit(f"{options.show}: no talk over music was kept.")
    bed = found[0].cleaned[0]
    cuts = [splitter.Segment(bed.start, min(bed.end, bed.start + SECONDS))]
    figure = Figure((11, 3), layout="constrained")
    panels = figure.subplots(1, 2, sharey=True)
    views = {"As broadcast": splitter.Settings(), "With --remove-beds": settings}
    for panel, (title, chosen) in zip(panels, views.items(), strict=True):
        result = splitter.split(options.show, "", chosen, cuts=cuts, dry_run=True, redetect=True)
        audio = result.segments[0].audio().set_channels(1)
        samples = np.array(audio.get_array_of_samples()) / 32768 + 1e-9
        shades = {"vmin": -105, "vmax": -45, "cmap": "magma"}
        panel.specgram(samples, NFFT=2048, Fs=audio.frame_rate, noverlap=1536, **shades)
        panel.set(title=title, xlabel="seconds", ylim=(0, 6000))
    panels[0].set(ylabel="Hz")
    figure.savefig(options.picture, dpi=90)
