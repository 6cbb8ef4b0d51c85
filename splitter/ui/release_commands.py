"""`splitter withdraw` and `splitter approve`: a person's say over what is public."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from splitter.archive import notices
from splitter.archive.archive import Archive
from splitter.archive.manifest import Manifest
from splitter.archive.manifest_files import manifest_at
from splitter.pipeline import holds, takedown
from splitter.station.reconciler import Reconciler
from splitter.ui.console import complain, progress_bar, say, warn
from splitter.ui.options import Quiet
from splitter.ui.signals import stop
from splitter.values.errors import Faults
from splitter.values.progress import Tracker
from splitter.values.results import Segment
from splitter.values.text import plain


def withdraw(
    files: Annotated[list[Path], typer.Argument(help="Segments, or manifests for whole shows.")],
    undo: Annotated[bool, typer.Option("--undo", help="Put them back.")] = False,
    source: Annotated[Path | None, typer.Option(help="The recording, if it has moved.")] = None,
    everywhere: Annotated[
        bool, typer.Option(help="Also from the other shows that have the same sound.")
    ] = True,
    quiet: Quiet = False,
) -> int:
    """Take talk out of the archive, its feeds and its search, so that no run brings it back."""
    tracker, takedowns = Tracker.of(None, stop), list[tuple[Path, Archive, str]]()
    with _deciding(quiet=quiet, source=source, is_takedown=not undo) as decided:
        for file in files:
            with decided.faults.noting():
                manifest, segment = takedown.find_talk(file)
                if undo:
                    outcome = _undo(file, manifest, segment, source, decided)
                else:
                    id_ = takedown.withdraw(manifest, segment, tracker, everywhere=everywhere)
                    takedowns.append((file, decided.note(manifest), id_))
                    outcome = "withdrawn"
                if not quiet:
                    say(plain(f"{file}: {outcome}."))
    for file, archive, id_ in takedowns:
        lost, warnings = takedown.aftermath(archive, id_)
        for other in () if quiet else lost:
            say(plain(f"{other}: the same talk is withdrawn."))
        for warning in warnings:
            warn(f"{file}: {warning}")
    return int(bool(decided.faults))


def _undo(
    file: Path,
    manifest: Manifest,
    segment: Segment | None,
    source: Path | None,
    decided: "_Decided",
) -> str:
    decided.note(manifest)
    restored, warnings = takedown.undo(manifest, segment, source, Tracker.of(None, stop))
    for other in restored:
        decided.note(manifest_at(other))
    for warning in warnings:
        warn(f"{file}: {warning}")
    if not restored and manifest.taken_down:
        warn(f"{file}: other talk stays withdrawn. To restore a segment, name its MP3.")
    return "restored" if restored else "restored already"


def approve(
    manifests: Annotated[list[Path], typer.Argument(help="Manifests, such as out/show.json.")],
    quiet: Quiet = False,
) -> int:
    """Release shows that are held, and add them to the feeds."""
    with _deciding(quiet=quiet) as decided:
        for path in manifests:
            with decided.faults.noting():
                decided.note(holds.approve(path, Tracker.of(None, stop)))
                if not quiet:
                    say(plain(f"{path}: approved."))
    return int(bool(decided.faults))


class _Decided:
    """The shows on which a command has decided, and the faults that it has told."""

    def __init__(self) -> None:
        self.archives: dict[Path, tuple[Archive, list[Path]]] = {}
        self.faults = Faults(complain)

    def note(self, manifest: Manifest) -> Archive:
        archive = Archive.around(manifest)
        archive, shows = self.archives.setdefault(archive.root, (archive, []))
        shows.append(manifest.path)
        return archive


@contextmanager
def _deciding(
    *, quiet: bool, source: Path | None = None, is_takedown: bool = False
) -> Iterator[_Decided]:
    """What was decided in it is then carried out."""
    decided, sites = _Decided(), list[Path]()
    try:
        yield decided
    finally:  # even if stopped, as the feed must not offer what is gone
        for archive, shows in decided.archives.values() if is_takedown else ():
            done = Reconciler(archive, Tracker(), source=source).take_down(shows)
            decided.faults.tell(*done.faults)
            sites += done.sites
    for archive, shows in decided.archives.values():
        with progress_bar(quiet=quiet) as progress:
            reconciler = Reconciler(archive, Tracker.of(progress, stop), source=source)
            done = reconciler.take_down_repeats() if is_takedown else reconciler.reconcile(shows)
        notices.tell(archive.root, warn)
        decided.faults.tell(*done.faults)
        sites += done.sites
    for site in () if quiet else dict.fromkeys(sites):
        say(plain(f"Updated the feed and the site in {site}."))
