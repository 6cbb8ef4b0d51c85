"""`splitter plan`."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from splitter.archive.archive import Archive
from splitter.archive.record import add
from splitter.station import routine
from splitter.station.preview import Estimate, Preview, Prospect
from splitter.station.reconciler import Reconciler
from splitter.station.spreadsheet import HEADINGS, as_csv, cells_of, corrections_in
from splitter.station.status import archive_of
from splitter.ui.console import complain, progress_bar, say, table
from splitter.ui.options import with_settings
from splitter.ui.signals import stop
from splitter.values.errors import OutputError, SettingsError, os_errors_as
from splitter.values.progress import Tracker
from splitter.values.settings import Settings
from splitter.values.text import plain, quoted, roughly


@with_settings([])
def plan(
    *,
    settings: Settings,
    csv: Annotated[
        Path | None, typer.Option(help="Write it to this file, for a spreadsheet.")
    ] = None,
    apply: Annotated[
        Path | None, typer.Option(help="Take the dates and titles that you corrected in that file.")
    ] = None,
) -> int:
    """Show what a run would make of each recording, and what it would take. Nothing is changed."""
    routine.check(settings)
    if apply and csv:
        raise SettingsError("Give --csv or --apply, not both.")
    archive = Archive(archive_of(settings))
    archive.check()
    with progress_bar(quiet=False) as progress:
        prospects = Preview(archive, settings, Tracker.of(progress, stop)).prospects()
    if apply:
        return _apply(apply, prospects, archive, settings)
    if csv:
        _write(csv, prospects, archive, settings)
    elif prospects:
        say(table([HEADINGS, *map(cells_of, prospects)], "<" * len(HEADINGS)) + "\n")
    _sum_up(prospects, settings, csv)
    return 0


def _write(file: Path, prospects: Sequence[Prospect], archive: Archive, settings: Settings) -> None:
    if file.is_file() and file.stat().st_size:
        try:
            is_spent = not corrections_in(file, prospects, archive, settings.language)
        except SettingsError:
            is_spent = False
        if not is_spent:
            raise SettingsError(
                f"{file}: is there already, and has something of yours in it. Name another file, "
                "or take its corrections with --apply."
            )
    with os_errors_as(OutputError, file, "cannot be written"):
        file.write_bytes(as_csv(prospects))


def _apply(file: Path, prospects: Sequence[Prospect], archive: Archive, settings: Settings) -> int:
    decided, faults = corrections_in(file, prospects, archive, settings.language), list[str]()
    if decided:
        routine.check_mounted(archive, settings)
        with os_errors_as(OutputError, archive.folder, "cannot be written"):
            archive.folder.mkdir(parents=True, exist_ok=True)
        add(archive.root, *decided)
        shows = (archive.path_of(each.manifest) for each in decided if each.duration)
        faults = Reconciler(archive, Tracker.of(None, stop)).reconcile(shows).faults
    kinds = Counter(each.kind for each in decided)
    say(f"Dates that are newly set: {kinds['date']}. Titles: {kinds['notes']}.")
    for fault in faults:
        complain(fault)
    return int(bool(faults))


def _sum_up(prospects: Sequence[Prospect], settings: Settings, csv: Path | None) -> None:
    fates = Counter(each.fate for each in prospects)
    say(f"Recordings: {', '.join(f'{n} {fate}' for fate, n in fates.most_common()) or 'none'}.")
    if (cost := Estimate.of(prospects, settings)).recorded_seconds:
        size = cost.written_bytes / 1e6
        say(
            f"The new ones last {roughly(cost.recorded_seconds)}. Cutting them takes about "
            f"{roughly(cost.working_seconds)}, and about "
            f"{f'{size / 1000:.1f} GB' if size > 1000 else f'{max(1, size):.0f} MB'} of disk."
        )
    if undated := sum(bool(each.manifest and not each.date) for each in prospects):
        say(f"Shows that stay out of the feed until they have a date: {undated}.")
    if csv:
        say(plain(f"Correct dates and titles in it, then run: splitter plan --apply {quoted(csv)}"))
    elif undated:
        say("To set dates in a spreadsheet, run: splitter plan --csv plan.csv")
