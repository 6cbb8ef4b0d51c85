"""Draw ROC curves, and each detector's score over time against the labels."""

from collections.abc import Sequence
from io import BytesIO
from typing import Any

import numpy as np

from splitter.analysis import detectors
from splitter.evaluation.trial import Trial
from splitter.values.errors import import_extra
from splitter.values.text import plain

FORMATS = ("png", "svg", "pdf")
_TALK, _MUSIC = "#bfe5cf", "#f6cfc8"


def picture(trials: Sequence[Trial], file_format: str) -> bytes:
    """The curves are of all the shows, and the scores of the first."""
    height = max(5.5, 0.62 * len(trials))
    figure = import_extra("matplotlib.figure", "plot").Figure((13, height), layout="constrained")
    left, right = figure.subfigures(1, 2, width_ratios=(1, 1.15))
    _curves(left.subplots(), trials)
    rows = right.subplots(len(trials), sharex=True, squeeze=False)[:, 0]
    for axes, trial in zip(rows, trials, strict=True):
        _score(axes, trial)
    name = plain(trials[0].runs[0].show.name)
    rows[0].set_title(f"{name}: talk is green, music red, the threshold dashed", parse_math=False)
    rows[-1].set_xlabel("Minutes")
    file = BytesIO()
    figure.savefig(file, format=file_format, dpi=90)
    return file.getvalue()


def _curves(axes: Any, trials: Sequence[Trial]) -> None:
    axes.plot([0, 100], [0, 100], ":", color="grey", label="chance")
    for index, trial in enumerate(trials):
        if roc := trial.roc:
            label, style = f"{trial.settings.detector} ({roc.auc:.3f})", "-" if index < 10 else "--"
            axes.plot(100 * roc.false_positives, 100 * roc.true_positives, style, label=label)
    axes.set(xlabel="Music taken for talk, %", ylabel="Talk found, %", title="ROC (and AUC)")
    axes.legend(loc="lower right", fontsize="small")


def _score(axes: Any, trial: Trial) -> None:
    run = trial.runs[0]
    for regions, colour in ((run.truth.talk, _TALK), (run.truth.music, _MUSIC)):
        for region in regions:
            axes.axvspan(region.start / 60, region.end / 60, color=colour, linewidth=0)
    score = run.detection.score
    axes.plot(np.arange(len(score)) * run.detection.step / 60, score, color="#223", linewidth=0.5)
    axes.axhline(detectors.threshold(trial.settings).value, color="#06c", dashes=(4, 2), lw=1)
    axes.set_ylabel(trial.settings.detector, rotation=0, ha="right", va="center", size="small")
    axes.tick_params(labelsize="x-small")
    axes.margins(x=0)
