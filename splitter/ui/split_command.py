"""`splitter SOURCE... OUT`."""

import glob
import json
import os
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from splitter.audio.recording import AUDIO_SUFFIXES
from splitter.pipeline.batch import run_all
from splitter.pipeline.request import Request
from splitter.ui.console import complain, progress_bar, say, table, warn
from splitter.ui.options import FILES, FINDING, Json, Quiet, with_settings
from splitter.ui.signals import stop
from splitter.values.cutlist import LOGGED, SPOT, WAITING, WITHDRAWN
from splitter.values.errors import SettingsError
from splitter.values.intervals import total, without
from splitter.values.progress import Tracker
from splitter.values.results import Result, playing_seconds, sounding
from splitter.values.settings import (
    Files,
    Holding,
    Input,
    Matching,
    Running,
    Segmentation,
    Settings,
    Station,
    Tags,
    Transcripts,
    for_programme,
    names_in,
)
from splitter.values.text import clock_time, plain

_GROUPS = (Station, Input, Segmentation, Matching, Files, Holding, Tags, Transcripts, Running)
_LOSSES = {
    "bed": "over music",
    "unsure": "that may be music",
    "too short": "too short",
    LOGGED: "that the playout log calls a record",
    WITHDRAWN: "withdrawn",
}
FLAGS = [name for name in names_in(*_GROUPS) if name != "programmes"]


@with_settings(FLAGS)
def split(
    paths: Annotated[
        list[str],
        typer.Argument(
            metavar="SOURCE... OUT", help="Recordings or folders, then the output folder."
        ),
    ],
    *,
    settings: Settings,
    name: Annotated[
        str | None,
        typer.Option(
            metavar="STEM",
            help="Name the output this, not after the recording.",
            rich_help_panel=FILES,
            hidden=True,
        ),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Find the talk, but write nothing.")
    ] = False,
    force: Annotated[
        bool,
        typer.Option("--force", help="Redo shows that are already done."),
    ] = False,
    cuts: Annotated[
        Path | None,
        typer.Option(
            help="Keep exactly the regions in this label file, CSV or cue sheet.",
            rich_help_panel=FINDING,
            hidden=True,
        ),
    ] = None,
    redetect: Annotated[
        bool,
        typer.Option(
            "--redetect",
            help="Find the talk again: forget corrections, and use new weights.",
            rich_help_panel=FINDING,
            hidden=True,
        ),
    ] = False,
    as_json: Json = False,
    quiet: Quiet = False,
) -> int:
    """Cut recordings into talk-only MP3 files. This is the default command.

    Writes OUT/show-01.mp3, OUT/show-02.mp3, ... and the manifest OUT/show.json.
    Exits with 0 if all went well, 1 if a recording failed, and 2 for wrong usage.
    """
    *sources, out = paths
    if not sources or not all(paths) or _looks_like_a_recording(Path(out)):
        raise SettingsError("Give the recordings and then a folder, as in: splitter show.mp3 out/")
    tally: Counter[str] = Counter()
    request = Request.of(
        settings, name=name, force=force, dry_run=dry_run, cuts=cuts, redetect=redetect
    )
    files = [Path(path) for source in sources for path in _expanded(source)]
    with progress_bar(quiet=quiet) as progress:
        tracker = Tracker.of(progress, stop)
        for result in run_all(files, Path(out), request, tracker, brief=not as_json, warn=warn):
            tally[result.status] += 1
            report(result, settings, as_json=as_json, quiet=quiet)
    if not tally:
        warn(f"no recordings found in {', '.join(sources)}.")
    elif tally.total() > 1 and not quiet and not as_json:
        say(", ".join(f"{count} {status}" for status, count in sorted(tally.items())))
    return 1 if tally["failed"] else 0


def _expanded(source: str) -> list[str]:
    """What a pattern such as *.mp3 matches, as the shells of Windows leave that to the program."""
    if os.path.lexists(source) or not {*source} & {*"*?"}:
        return [source]
    return sorted(glob.glob(source.replace("[", "[[]"))) or [source]


def _looks_like_a_recording(out: Path) -> bool:
    return out.suffix.lower() in AUDIO_SUFFIXES and not out.is_dir()


def report(result: Result, settings: Settings, *, as_json: bool, quiet: bool) -> None:
    if as_json:
        say(json.dumps(result.to_json()))
    elif not quiet and result.status != "failed":
        say(summary(result, settings))
    if result.error:
        complain(result.error)
    if result.status == "done":  # once is enough: cron would mail a skipped show's for ever
        for warning in result.warnings:
            warn(f"{name_of(result)}: {warning}")


def name_of(result: Result) -> str:
    """A programme goes by its name and its time, and not by a logger's file."""
    if result._programme and result.aired:
        return plain(f"{result.title}, {result.aired[:16].replace('T', ' ')}")
    return plain(str(result.source))


def summary(result: Result, settings: Settings) -> str:
    source = name_of(result)
    own = (each for each in settings.programmes if each.name == result._programme)
    settings = next((for_programme(settings, each) for each in own), settings)
    if result.status == "skipped":
        why = "It waits to be approved." if result.held else "Already done."
        why = f"It waits for a date, as {result.date_doubt}." if result.date_doubt else why
        return f"{source}: skipped. {why if result.manifest else result.warnings[0]}"
    kept, duration = clock_time(playing_seconds(*result.segments)), clock_time(result.duration)
    heading = f"{source}: {kept} of {settings.keep} in {duration}"
    rows = [
        [
            f"{number:3}",
            *map(clock_time, (part.start, part.end, playing_seconds(part))),
            str(part.path or "-"),
        ]
        for number, part in enumerate(result.segments, 1)
    ]
    header = ["#", "start", "end", "length", "file"]
    extras = [plain(f"Also: {path}") for path in (result.episode, result.labels) if path]
    waiting = (
        f"The talk from {clock_time(note.start)} on waits for the next file."
        for note in result.dropped
        if note.reason == WAITING
    )
    encoded = [str(n) for n, part in enumerate(result.segments, 1) if part.path and not part.copied]
    if settings.copy and encoded:
        extras.append(f"Encoded, as they cannot be copied: {', '.join(encoded)}.")
    if spots := [plain(note.name) for note in result.dropped if note.name and note.reason == SPOT]:
        extras.append(f"Spots that were cut: {', '.join(dict.fromkeys(spots))}.")
    if result.tracks:
        extras.append(f"Records that were listed: {len(result.tracks)}.")
    listing = [table([header, *rows], ">>>><")] if rows else []
    return "\n".join([heading, *listing, *extras, *waiting, *_about_losses(result, settings)])


def _about_losses(result: Result, settings: Settings) -> Iterator[str]:
    if cleaned := sum(total(segment.cleaned) for segment in result.segments):
        yield f"The music was taken out from under {_length(cleaned)} of talk."
    kept = sounding(*result.segments)
    lost = {
        why: total(without((note for note in result.dropped if note.reason == reason), kept))
        for reason, why in _LOSSES.items()
    }
    if any(lost.values()) and settings.keep == "talk":
        each = ", ".join(f"{_length(seconds)} {why}" for why, seconds in lost.items() if seconds)
        advises = lost[_LOSSES["bed"]] and not (settings.removes_beds or settings.keep_beds)
        advice = " --remove-beds keeps the host's talk over music, and takes the music out."
        yield f"Talk that was left out: {each}.{advice * bool(advises)}"


def _length(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds < 60 else f"{seconds / 60:.1f} minutes"
