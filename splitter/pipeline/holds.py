"""Release a show that was kept back until a person had heard all of its sound."""

from pathlib import Path

from splitter.archive.archive import Archive
from splitter.archive.manifest import Manifest
from splitter.archive.manifest_files import locked, manifest_at
from splitter.archive.workspace import HELD
from splitter.pipeline.enforcing import enforce_show
from splitter.values.errors import OutputError
from splitter.values.progress import Tracker


def approve(path: Path, tracker: Tracker, heard: str | None = None) -> Manifest:
    """Record that a person has `heard` the sound of that name. Twice is the same as once."""
    heard = heard or manifest_at(path).name_of_sound
    with locked(path, tracker) as (manifest, space):
        (archive := Archive.around(manifest)).check()
        manifest = enforce_show(manifest, archive, space, tracker)
        check_heard(manifest, heard)
        if manifest.result.held and (missing := manifest.missing()):
            raise OutputError(
                f"{missing[0]}: has been deleted. Cut the show again, or withdraw it."
            )
        if manifest.result.held or not manifest.is_approved:
            files = {name.removeprefix(f"{HELD}/"): sha for name, sha in manifest.files.items()}
            archive.decide("approve", manifest, is_held=False, files=files)
        return enforce_show(manifest, archive, space, tracker)


def check_heard(manifest: Manifest, heard: str | None) -> None:
    if heard and manifest.name_of_sound != heard:
        raise OutputError(
            f"{manifest.path}: its talk has changed meanwhile. Hear it again, then approve."
        )
