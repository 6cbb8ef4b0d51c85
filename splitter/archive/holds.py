"""Keep a show back until a person has heard all of its sound."""

import hashlib
import shutil
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from splitter.archive.archive import Archive
from splitter.archive.manifest import Manifest
from splitter.archive.manifest_files import commit, locked, manifest_at
from splitter.archive.transcripts import record_corrections
from splitter.archive.workspace import HELD
from splitter.values.errors import OutputError
from splitter.values.intervals import Interval, merged, total, without
from splitter.values.progress import Tracker
from splitter.values.results import Segment, sounding

_ROUNDING_SECONDS = 0.005


def adds_sound(segments: Sequence[Segment], earlier: Manifest) -> bool:
    """To what has been public. Music that was taken out from under talk counts as new sound."""
    were = [*earlier.result.segments, *earlier.withdrawn]
    public = [s for s in were if s.path and s.path.parent.name != HELD]

    def as_aired(each: Sequence[Segment]) -> list[Interval]:
        return [part for segment in each for part in without(sounding(segment), segment.cleaned)]

    new = without(sounding(*segments), merged(sounding(*public)))
    uncleaned = without(as_aired(segments), merged(as_aired(public)))
    return total(new) + total(uncleaned) > _ROUNDING_SECONDS


def name_of_sound(manifest: Manifest) -> str:
    """It changes with anything that can be heard."""
    sound = [(s.start, s.end, s.holes, s.cleaned) for s in manifest.result.segments]
    return hashlib.sha256(repr((manifest.audio, sound)).encode()).hexdigest()[:16]


def approve(path: Path, tracker: Tracker, heard: str | None = None) -> Manifest:
    """Record that a person has `heard` the sound of that name, and move it out of hiding."""
    heard = heard or name_of_sound(manifest_at(path))
    with locked(path, tracker) as (manifest, space):
        if name_of_sound(manifest) != heard:
            raise OutputError(
                f"{path}: its talk has changed meanwhile. Hear it again, then approve."
            )
        if manifest.result.held and (missing := manifest.missing()):
            raise OutputError(
                f"{missing[0]}: has been deleted. Cut the show again, or withdraw it."
            )
        (archive := Archive.around(manifest)).decisions().check()
        if archive.decisions().places_in(manifest).keys() - manifest.takedowns.keys():
            raise OutputError(f"{path}: a takedown is not finished. Run splitter withdraw again.")
        manifest = record_corrections(archive, manifest, space)

        def released(file: Path | None) -> Path | None:
            if not file or not space.name_of(file).startswith(HELD) or not file.exists():
                return file
            name = space.free_name(file.stem, file.suffix)
            shutil.copyfile(file, space.stage(name))
            space.allow_overwrite(space.name_of(file))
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
        archive.decide("approve", replace(revised, files=files | space.digests()))
        return commit(revised, space)
