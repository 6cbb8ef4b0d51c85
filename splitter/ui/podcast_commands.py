"""`splitter transcribe` and `splitter publish`, which work on an archive that is already cut."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from splitter.archive import notices
from splitter.archive.archive import Archive
from splitter.archive.manifest_files import manifest_at
from splitter.archive.pages import FEED
from splitter.audio.cover import read_cover
from splitter.audio.pool import Cores
from splitter.pipeline import words
from splitter.publishing.apple import missing_for_apple
from splitter.publishing.channel import PAGE
from splitter.publishing.publication import Publication
from splitter.station.reconciler import Reconciler
from splitter.ui.console import complain, progress_bar, say, warn
from splitter.ui.options import Adopt, Quiet, with_settings
from splitter.ui.signals import stop
from splitter.uploading.copies import check_apart
from splitter.values.errors import OutputError, SettingsError, SplitterError, noting
from splitter.values.progress import Tracker
from splitter.values.settings import Feed, Settings, for_programme, names_in
from splitter.values.text import plain


@with_settings(["model", "language", "names", "jobs"])
def transcribe(
    out: Annotated[Path, typer.Argument(help="An output folder, or one manifest.")],
    *,
    settings: Settings,
    quiet: Quiet = False,
) -> int:
    """Add transcripts to shows that are already cut. The recordings are not needed."""
    settings, cores, faults = replace(settings, transcribe=True), Cores(settings.jobs), list[str]()
    archive = Archive(out) if out.is_dir() else Archive.around(one := manifest_at(out))
    due = []
    for found in archive.manifests() if out.is_dir() else [one]:
        if isinstance(found, SplitterError):
            faults.append(str(found))
        elif words.lacks_words(found, settings):
            due.append(found.path)
    with progress_bar(quiet=quiet) as progress:
        for path, tracker in zip(
            due, Tracker.of(progress, stop).divide([1] * len(due)), strict=True
        ):
            with noting(faults, SettingsError):
                words.update_words(path, settings, archive, cores, tracker)
                if not quiet:
                    say(plain(f"{path}: transcribed."))
    for fault in faults:
        complain(fault)
    if not due and not quiet:
        say("Nothing is left to transcribe.")
    return int(bool(faults))


@with_settings([*names_in(Feed), "station", "cover", "language", "upload"])
def publish(
    out: Annotated[Path, typer.Argument(help="The folder that splitter has written to.")],
    *,
    settings: Settings,
    adopt: Adopt = False,
    quiet: Quiet = False,
) -> int:
    """Write a podcast feed and a searchable website for all the shows in a folder."""
    if not settings.base_url or not settings.title:
        raise SettingsError("publish needs --base-url and --title, or both in the settings file.")
    if not out.is_dir():
        raise OutputError(f"{out}: not a folder. Give the folder that splitter has written to.")
    for each in (settings, *(for_programme(settings, p) for p in settings.programmes)):
        read_cover(each.cover)
    if settings.upload:
        check_apart(settings.upload, out)
    with progress_bar(quiet=quiet) as progress:
        reconciler = Reconciler(Archive(out), Tracker.of(progress, stop), settings, settings.upload)
        done = reconciler.reconcile(adopt=adopt)
    notices.tell(reconciler.archive.root, warn)
    for warning in done.all_warnings():
        warn(warning)
    for fault in done.faults:
        complain(fault)
    if not (public := done.sites.get(out)):
        return 1
    _report(public, settings, quiet=quiet)
    return int(bool(done.faults))


def _report(public: Publication, settings: Settings, *, quiet: bool) -> None:
    out = public.folder
    if not public.shows:
        warn(f"{out}: holds no shows with talk.")
    if not quiet:
        files = f"{out / PAGE} and {out / FEED}"
        say(plain(f"Wrote {files}. Shows: {len(public.shows)}."))
        if odd := next((show.place for show in public.shows if "%" in show.place), None):
            say(f"Some services refuse an address like {odd}. Name new folders in plain letters.")
        if missing := missing_for_apple(settings):
            say(f"To submit the feed to Apple Podcasts, also set: --{', --'.join(missing)}.")
