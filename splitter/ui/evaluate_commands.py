"""`splitter detectors`, `splitter evaluate` and `splitter calibrate`."""

import json
from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated, Any

import typer

from splitter.analysis.detectors import REGISTRY, threshold
from splitter.archive.manifest_files import our_files
from splitter.archive.workspace import write_whole
from splitter.evaluation import plot as plotting
from splitter.evaluation.calibration import calibrated, settings_text
from splitter.evaluation.trial import Trial, try_detectors
from splitter.sources.discovery import discover
from splitter.ui.console import progress_bar, say, table
from splitter.ui.options import Json, with_settings
from splitter.ui.signals import stop
from splitter.values.errors import SettingsError, import_extra
from splitter.values.progress import Tracker
from splitter.values.settings import Input, Segmentation, Settings, names_in

_Shows = Annotated[
    list[Path],
    typer.Argument(metavar="SHOW...", help="Recordings, each with its labels beside it as .txt."),
]
_Overwrite = Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")]
# These have another meaning here, or act only after the detector has been judged.
_OWN = ("detector", "threshold", "paper_threshold", "keep", "strict", "remove_beds")
_SETTINGS = [name for name in (*names_in(Input, Segmentation), "jobs") if name not in _OWN]
_CALIBRATED = Path("calibrated.toml")
_COLUMNS = {
    "detector": ("detector", "{}"),
    "threshold": ("threshold", "{:.4g}"),
    "talk_kept": ("talk kept", "{:.2f}%"),
    "music_leaked": ("music leaked", "{:.2f}%"),
    "longest_leak": ("longest leak", "{:.1f} s"),
    "auc": ("AUC", "{:.3f}"),
    "best_threshold": ("best threshold", "{:.4g}"),
}


def detectors(as_json: Json = False) -> int:
    """List the detectors, and when each one fits."""
    if as_json:
        for name, entry in REGISTRY.items():
            facts = {key: value for key, value in vars(entry).items() if key != "make"}
            say(json.dumps({"detector": name} | facts))
        return 0
    rows = [[name, "weak" * entry.weak, entry.fits] for name, entry in REGISTRY.items()]
    say(table(rows, "<<<"))
    say("\nA weak detector may publish music. Compare them on your shows with splitter evaluate.")
    return 0


@with_settings(_SETTINGS)
def evaluate(
    shows: _Shows,
    *,
    settings: Settings,
    chosen: Annotated[
        list[str] | None,
        typer.Option("--detector", help="A detector to try, or all. May be repeated."),
    ] = None,
    value: Annotated[
        float | None, typer.Option("--threshold", help="Try this threshold, for one detector.")
    ] = None,
    paper: Annotated[
        bool, typer.Option("--paper-threshold", help="Try that of its paper, for one detector.")
    ] = False,
    plot: Annotated[
        Path | None, typer.Option(help="Draw the ROC curves and scores: a PNG, SVG or PDF file.")
    ] = None,
    force: _Overwrite = False,
    as_json: Json = False,
) -> int:
    """Measure detectors against Audacity label files whose regions say talk or music."""
    names = [name for item in chosen or () for name in item.split(",")]
    if not names or "all" in names:
        names = list(REGISTRY)
    if value is not None or paper:
        if len(names) > 1:
            raise SettingsError("A threshold is for one detector. Name it with --detector.")
        settings = replace(settings, detector=names[0], threshold=value, paper_threshold=paper)
    if plot:
        if plot.suffix[1:].lower() not in plotting.FORMATS:
            raise SettingsError(f"{plot}: plot must be a .png, .svg or .pdf file.")
        import_extra("matplotlib", "plot")
        _check_free(plot, force)
    trials = _tried(shows, list(dict.fromkeys(names)), settings)
    _print([_figures(trial) for trial in trials], as_json)
    if plot:
        write_whole(plot, plotting.picture(trials, plot.suffix[1:].lower()))
    return 0


@with_settings(["detector", *_SETTINGS])
def calibrate(
    shows: _Shows,
    *,
    settings: Settings,
    max_leak: Annotated[
        float | None,
        typer.Option(min=0, max=100, help="Keep most talk within this percentage of music leaked."),
    ] = None,
    output: Annotated[Path, typer.Option(help="The settings file to write.")] = _CALIBRATED,
    force: _Overwrite = False,
    as_json: Json = False,
) -> int:
    """Fit a detector's threshold to labelled shows, and write a settings file for --config."""
    _check_free(output, force)
    (trial,) = _tried(shows, [settings.detector], settings)
    best = calibrated(trial, max_leak, Tracker.of(None, stop))
    text = settings_text(replace(settings, threshold=best, paper_threshold=False))
    write_whole(output, text.encode())
    _print(
        [_figures(trial, best)] if as_json else [_figures(trial), _figures(trial, best)], as_json
    )
    if not as_json:
        say(f"\nThe second row is the new threshold. Use it with: --config {output}")
    return 0


def _check_free(path: Path, force: bool) -> None:
    if path.exists() and not force:
        raise SettingsError(f"{path}: exists. Choose another name, or replace it with --force.")


def _tried(shows: list[Path], names: list[str], settings: Settings) -> list[Trial]:
    files = [find.source for find in discover(shows, Path(), our_files)]
    if not files:
        raise SettingsError(f"no recordings found in {', '.join(map(str, shows))}.")
    with progress_bar(quiet=False) as progress:
        return try_detectors(files, names, settings, Tracker.of(progress, stop))


def _figures(trial: Trial, other: float | None = None) -> dict[str, Any]:
    figures = {
        "threshold": threshold(trial.settings).value if other is None else other,
        **asdict(trial.tally(other)),
        "auc": trial.roc and trial.roc.auc,
        "best_threshold": trial.roc and trial.roc.best_threshold,
    }
    rounded = {key: value and float(f"{value:.6g}") for key, value in figures.items()}
    return {"detector": trial.settings.detector} | rounded


def _print(reports: list[dict[str, Any]], as_json: bool) -> None:
    if as_json:
        say("\n".join(map(json.dumps, reports)))
        return
    rows = [
        [
            "-" if report[key] is None else form.format(report[key])
            for key, (_, form) in _COLUMNS.items()
        ]
        for report in reports
    ]
    say(table([[heading for heading, _ in _COLUMNS.values()], *rows], "<>>>>>>"))
