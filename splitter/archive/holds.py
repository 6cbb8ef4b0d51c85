"""Release a show that waits for a person."""

import shutil
from dataclasses import replace
from pathlib import Path

from splitter.archive.manifest import Manifest
from splitter.archive.naming import locked
from splitter.archive.workspace import HELD
from splitter.values.errors import OutputError
from splitter.values.progress import Watch


def approve(path: Path, watch: Watch) -> Manifest:
    """Note that a person has seen the show, and move its files out of hiding, all at once."""
    with locked(path, watch) as (manifest, space):
        if manifest.result.held and (missing := manifest.missing()):
            raise OutputError(
                f"{missing[0]}: has been deleted. Cut the show again, or withdraw it."
            )

        def released(file: Path | None) -> Path | None:
            if not file or not space.name_of(file).startswith(HELD) or not file.exists():
                return file
            name = space.free_name(file.stem, file.suffix)
            shutil.copyfile(file, space.stage(name))
            space.seize(space.name_of(file))
            return space.folder / name

        was = manifest.result
        result = replace(
            was,
            held=False,
            segments=tuple(
                replace(s, path=released(s.path), transcript=released(s.transcript))
                for s in was.segments
            ),
            episode=released(was.episode),
            episode_transcript=released(was.episode_transcript),
        )
        files = {name: sha for name, sha in manifest.files.items() if not name.startswith(HELD)}
        revised = replace(manifest, result=result, files=files, is_approved=True)
        return revised.commit(space, replacing=True)
