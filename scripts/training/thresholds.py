"""Fit the default thresholds of the papers' detectors on labelled shows.

    python -m scripts.training.thresholds SHOW...

Prints, for the registry in splitter/analysis/detectors, the ROC point nearest to (0, 1).
"""

import argparse
from pathlib import Path

from splitter.analysis.detectors import REGISTRY
from splitter.evaluation.calibration import calibrated
from splitter.evaluation.trial import try_detectors
from splitter.values.progress import Tracker
from splitter.values.settings import Settings

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shows", type=Path, nargs="+")
    names = [name for name, entry in REGISTRY.items() if entry.weak]
    for trial in try_detectors(parser.parse_args().shows, names, Settings(), Tracker()):
        print(f"{trial.settings.detector:16} {calibrated(trial, None, Tracker()):.4g}")
