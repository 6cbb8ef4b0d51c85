"""`splitter withdraw` and `splitter approve`: a person's say over what is public."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated

import typer

from splitter.archive import holds
from splitter.pipeline import takedown
from splitter.publishing import publisher
from splitter.ui.console import complain, say, warn
from splitter.ui.options import Quiet
from splitter.ui.signals import stop
from splitter.values.errors import Cancelled, SplitterError
from splitter.values.progress import Watch
from splitter.values.text import plain


def withdraw(
    files: Annotated[list[Path], typer.Argument(help="Segments, or manifests for whole shows.")],
    undo: Annotated[bool, typer.Option("--undo", help="Restore them from the recording.")] = False,
    source: Annotated[Path | None, typer.Option(help="The recording, if it has moved.")] = None,
    quiet: Quiet = False,
) -> int:
    """Take talk out of the archive, its feeds and its search, so that no run brings it back."""

    def act(file: Path, watch: Watch) -> Path:
        target = takedown.target_of(file)
        if not undo:
            takedown.withdraw(target, watch)
            return target.manifest
        for warning in takedown.restore(target, source, watch).warnings:
            warn(f"{file}: {warning}")
        return target.manifest

    return _for_each(files, act, "restored" if undo else "withdrawn", quiet=quiet)


def approve(
    manifests: Annotated[list[Path], typer.Argument(help="Manifests, such as out/show.json.")],
    quiet: Quiet = False,
) -> int:
    """Release shows that are held, and add them to the feeds."""
    return _for_each(
        manifests, lambda m, watch: holds.approve(m, watch).path, "approved", quiet=quiet
    )


def _for_each(
    files: Sequence[Path], act: Callable[[Path, Watch], Path], done: str, *, quiet: bool
) -> int:
    """`act` returns the manifest that it has changed."""
    watch, folders, status = Watch.of(None, stop), [], 0
    try:
        for file in files:
            try:
                folders.append(act(file, watch).parent)
            except Cancelled:
                raise
            except SplitterError as error:
                complain(str(error))
                status = 1
            else:
                if not quiet:
                    say(plain(f"{file}: {done}."))
    finally:  # even if stopped, as the feed must not offer what is gone
        for site in publisher.refresh(folders, Watch()):
            if not quiet:
                say(plain(f"Updated the feed and the page in {site}."))
    return status
