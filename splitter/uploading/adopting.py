"""Give a copy to an archive that has been moved or restored."""

import posixpath
from collections.abc import Iterator
from contextlib import suppress
from urllib.parse import quote

from splitter.archive.archive import Archive
from splitter.archive.decision import Decision, describe
from splitter.archive.manifest import Manifest
from splitter.archive.manifest_files import manifest_at
from splitter.archive.names import files_of
from splitter.archive.pages import has_our_mark, page_names
from splitter.archive.record import add
from splitter.archive.workspace import HELD
from splitter.uploading.destination import Destination, size_in
from splitter.uploading.ledger import Ledger
from splitter.uploading.mirror import Mirror
from splitter.values.progress import Tracker


def hold_what_is_new(
    destination: Destination, ledger: Ledger, archive: Archive, tracker: Tracker
) -> list[Manifest]:
    """The record has lost decisions, so only what the copy has now is known to be allowed."""
    mirror, sent = Mirror(destination, ledger, archive, tracker), ledger.files()
    there, held = mirror.listing(sent), list[Manifest]()

    def is_there(name: str, manifest: Manifest) -> bool:
        known, sha256 = sent.get(name), manifest.files.get(posixpath.basename(name))
        is_as_sent = known and (known.sha256, known.version) == (sha256, there.get(name))
        return bool(is_as_sent) or (name in there and mirror.ownership.is_like(name, there[name]))

    for show in (s for s in archive.summaries() if archive.is_in_folder(s) and not s.fault):
        tracker.check()
        manifest = manifest_at(archive.path_of(show.name))
        (name,) = archive.below_folder([show.name])
        below, segments = name.removesuffix(manifest.path.name), manifest.result.segments
        pages = [below + page for page in page_names(manifest.path, manifest.identity)]
        names = [below + file.name for s in segments for file in (s.path, s.transcript) if file]
        names += [p for p in pages if manifest.notes and (archive.folder / p).exists()]
        if manifest.result.held or not all(is_there(name, manifest) for name in names):
            ledger.claim(_named_by(destination, pages, below, manifest, there))
            held += [manifest] * (not manifest.result.held)
    holds = (
        describe("hold", each, archive.name_of(each.path), is_held=True, files=_as_held(each))
        for each in held
    )
    missing = (*sorted(archive.decisions().missing),)
    add(archive.root, *holds, Decision.now("adopt", missing=missing))
    return held


def _as_held(manifest: Manifest) -> dict[str, str]:
    media = (".mp3", ".vtt")
    return {f"{HELD}/" * name.endswith(media) + name: sha for name, sha in manifest.files.items()}


def _named_by(
    destination: Destination,
    pages: list[str],
    below: str,
    manifest: Manifest,
    there: dict[str, str],
) -> Iterator[str]:
    """The files that the show's page there plays. They are ours, though they are newer than us."""
    beside = [name.removeprefix(below) for name in there if name.startswith(below)]
    for page in (each for each in pages if each in there):
        with suppress(FileNotFoundError):
            text = destination.read(page, size_in(there[page]) or 1)
            for name in files_of(manifest.path, beside) if has_our_mark(text) else ():
                if f'"{quote(name[:-4], errors="surrogateescape")}.mp3"'.encode() in text:
                    yield below + name
