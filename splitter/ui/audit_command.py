"""`splitter audit`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from splitter.pipeline.audit import Audit, audit_folder
from splitter.ui.console import complain, progress_bar, say, table, warn
from splitter.ui.options import Json, Quiet, with_settings
from splitter.ui.signals import stop
from splitter.values.errors import SettingsError
from splitter.values.progress import Tracker
from splitter.values.settings import Settings
from splitter.values.text import clock_time


@with_settings(["library", "allow", "jobs"])
def audit(
    folder: Annotated[Path, typer.Argument(help="An archive, or any audio.", show_default=False)],
    *,
    settings: Settings,
    as_json: Json = False,
    quiet: Quiet = False,
) -> int:
    """Search public audio for the library's records. Exits with 0 only if there are none."""
    if not settings.library:
        raise SettingsError("Say where the station's records are, with --library FOLDER.")
    with progress_bar(quiet=quiet or as_json) as progress:
        done = audit_folder(folder, settings, Tracker.of(progress, stop))
    for warning in done.warnings:
        warn(warning)
    for fault in done.faults:
        complain(fault)
    if as_json:
        say(json.dumps(done.to_json()))
    elif done.finds or not quiet:
        say(_summary(done))
    return int(bool(done.finds or done.faults))


def _summary(done: Audit) -> str:
    rows = [
        [str(file), clock_time(find.start), f"{find.duration:.1f} s", find.record.name]
        for file, find in done.finds
    ]
    lines = [table([["file", "time", "length", "record"], *rows], "<>><")] if rows else []
    lines.append(f"Files that were searched: {done.files}, for {done.records} records.")
    if done.faults:
        lines.append(f"Files that could not be searched: {len(done.faults)}.")
    if not rows:
        return "\n".join([*lines, "No record was found."])
    count = len({file for file, _ in done.finds})
    advice = "If splitter has cut them, cut those shows again with this library and --force."
    return "\n".join([*lines, f"Files with a record in them: {count}. {advice}"])
