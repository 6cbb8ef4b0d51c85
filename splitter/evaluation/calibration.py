"""Choose a detector's threshold on a station's own shows."""

import numpy as np

from splitter.evaluation.trial import Trial
from splitter.textfiles.config import as_toml
from splitter.values.errors import SettingsError
from splitter.values.progress import Tracker
from splitter.values.settings import DEFAULTS, OPTIONS, Settings

HEADING = "# Written by splitter calibrate."
_CANDIDATES = 100


def calibrated(trial: Trial, max_leak: float | None, tracker: Tracker) -> float:
    """The ROC's optimum; or the threshold that keeps most talk within `max_leak` percent."""
    roc = trial.roc
    if roc is None:
        raise SettingsError("To calibrate, the labels must mark both talk and music.")
    if max_leak is None:
        return _rounded(roc.best_threshold)
    # The fences can turn a few wrong moments into a long leak, so each candidate is really tried.
    shares = np.linspace(0, 1, _CANDIDATES)
    places = np.union1d(*(np.searchsorted(rate, shares * rate[-1])
                          for rate in (roc.true_positives, roc.false_positives)))  # fmt: skip
    kept = {}
    for threshold in map(_rounded, roc.thresholds[places]):
        tracker.check()
        tally = trial.tally(threshold)
        if tally.talk_kept and (tally.music_leaked or 0) <= max_leak:
            kept[threshold] = tally.talk_kept
    if not kept:
        raise SettingsError(
            f"{trial.settings.detector} keeps no talk within a max-leak of {max_leak:g}%. "
            "Try another detector."
        )
    return max(kept, key=kept.__getitem__)  # of equals, the strictest


def _rounded(threshold: float) -> float:
    return float(f"{threshold:.6g}")


def settings_text(settings: Settings) -> str:
    """TOML with the detector, and every other setting that is not at its default."""
    values = {
        option.key: getattr(settings, name)
        for name, (option, _) in OPTIONS.items()
        if name != "programmes"
        and (name == "detector" or getattr(settings, name) != DEFAULTS[name])
    }
    tables = (f"\n[[programme]]\n{as_toml(each.table())}" for each in settings.programmes)
    return "".join([f"{HEADING}\n", as_toml(values), *tables])
