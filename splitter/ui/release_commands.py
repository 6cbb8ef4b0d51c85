"""`splitter withdraw` and `splitter approve`: a person's say over what is public."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from splitter.archive import holds
from splitter.archive.archive import Archive
from splitter.pipeline import takedown
from splitter.pipeline.screening import screen, spared_by
from splitter.ui.console import complain, progress_bar, say, warn
from splitter.ui.options import Quiet
from splitter.ui.signals import stop
from splitter.uploading.copies import refresh_everywhere
from splitter.values.errors import SettingsError, noting
from splitter.values.progress import Tracker
from splitter.values.text import plain, quoted


def withdraw(
    files: Annotated[list[Path], typer.Argument(help="Segments, or manifests for whole shows.")],
    undo: Annotated[bool, typer.Option("--undo", help="Restore them from the recording.")] = False,
    source: Annotated[Path | None, typer.Option(help="The recording, if it has moved.")] = None,
    everywhere: Annotated[
        bool, typer.Option("--everywhere", help="Also from other shows that have the same sound.")
    ] = False,
    quiet: Quiet = False,
) -> int:
    """Take talk out of the archive, its feeds and its search, so that no run brings it back."""
    if undo and everywhere:
        raise SettingsError("Give --undo or --everywhere. An undo is for all that was taken.")
    tracker, done = Tracker.of(None, stop), list[tuple[Path, Archive, str]]()
    with _changing(quiet=quiet, is_takedown=not undo) as (changed, faults):
        for file in files:
            with noting(faults):
                manifest, segment = takedown.find_talk(file)
                changed.append(manifest.path)
                if undo:
                    restored, warnings = takedown.undo(manifest, segment, source, tracker)
                    changed += restored
                    for warning in warnings:
                        warn(f"{file}: {warning}")
                else:
                    id_ = takedown.withdraw(
                        manifest, segment, source, tracker, everywhere=everywhere
                    )
                    done.append((file, Archive.around(manifest), id_))
                if not quiet:
                    say(plain(f"{file}: {'restored' if undo else 'withdrawn'}."))
    with (
        _changing(quiet=quiet, is_takedown=True) as (changed, later),
        progress_bar(quiet=quiet) as progress,
    ):
        for file, archive, id_ in done:
            with noting(later):
                others = screen(archive, later, Tracker.of(progress, stop).doing("searching"))
                changed += others
                for other in () if quiet else others:
                    say(plain(f"{other}: the same talk is withdrawn."))
                _name_others(file, [*spared_by(archive, id_)])
    return int(bool(faults or later))


def _name_others(file: Path, others: list[Path]) -> None:
    if others := sorted({*others}):
        warn(
            f"{file}: the same talk is still in {', '.join(map(str, others))}. "
            f"To take it out there too, run: splitter withdraw --everywhere {quoted(file)}"
        )


def approve(
    manifests: Annotated[list[Path], typer.Argument(help="Manifests, such as out/show.json.")],
    quiet: Quiet = False,
) -> int:
    """Release shows that are held, and add them to the feeds."""
    with _changing(quiet=quiet) as (changed, faults):
        for path in manifests:
            with noting(faults):
                changed.append(holds.approve(path, Tracker.of(None, stop)).path)
                if not quiet:
                    say(plain(f"{path}: approved."))
    return int(bool(faults))


@contextmanager
def _changing(*, quiet: bool, is_takedown: bool = False) -> Iterator[tuple[list[Path], list[str]]]:
    """Gives a list for the manifests that are changed, and one for what goes wrong."""
    changed, faults = list[Path](), list[str]()
    try:
        yield changed, faults
    finally:  # even if stopped, as the feed must not offer what is gone
        for fault in dict.fromkeys(faults):
            complain(fault)
        folders = (path.parent for path in changed)
        sites, late = refresh_everywhere(folders, Tracker.of(None, stop), is_takedown=is_takedown)
        faults += late
        for fault in late:
            complain(fault)
        for site in () if quiet else sites:
            say(plain(f"Updated the feed and the site in {site}."))
