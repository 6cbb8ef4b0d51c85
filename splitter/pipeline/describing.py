"""What a show is called, when it aired and what it belongs to: all of it but its sound."""

import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from splitter.archive import pictures
from splitter.archive.decisions import Decisions
from splitter.archive.manifest import Manifest
from splitter.archive.workspace import Workspace
from splitter.sources.dating import FILE_TIME, PERSON, Dating, date_show, revised, stamp_of_show
from splitter.sources.parts import part_in
from splitter.sources.show import Show
from splitter.sources.titles import title_from
from splitter.values.errors import SettingsError
from splitter.values.programmes import folder_name
from splitter.values.progress import Tracker
from splitter.values.results import Result
from splitter.values.settings import Settings
from splitter.values.text import quoted

_NAMELESS = "Talk"


def described(
    show: Show,
    manifest: Manifest,
    tags: Mapping[str, str],
    settings: Settings,
    decisions: Decisions,
    tracker: Tracker | None = None,
    *,
    anew: bool = False,
) -> Result:
    """A new result, with its date and default title. Unless cut `anew`, old ones stay."""
    result, known = manifest.result, Dating.of(manifest.result)
    is_old = bool(result.date and not known.source and not anew)
    if not result.date or (
        show.slot and show.slot.start and not show.manifest and known.source != PERSON
    ):
        dating = date_show(show, tags, settings, tracker)
    elif is_old or show.manifest:
        dating = known
    else:
        dating = _redated(show, manifest, tags, settings, tracker)
    if day := settings.date or decisions.date_of(manifest.identity):
        dating = dating.set_to(day)
    elif is_old:
        dating = replace(dating, source=None)
    tag, stem = tags.get("title", ""), manifest.stem_asked_for
    if show.spliced and show.spliced.are_parts and (part := part_in(tag)):
        tag = part.whole
    title = title_from(tag, stem, language=settings.language)
    fallbacks = (
        manifest.programme,
        settings.station,
        manifest.default_title,
        settings.title,
        _NAMELESS,
    )
    made = tag or stem if is_old else next(filter(None, (title.text, *fallbacks)))
    named = Result(
        source=show.path,
        duration=result.duration,
        detector=result.detector,
        segments=result.segments,
        manifest=manifest.path,
        title=settings.show or made,
        season_number=None if is_old else title.season,
        episode_number=None if is_old else title.episode,
    )
    return dating.given_to(named)


def _redated(
    show: Show,
    manifest: Manifest,
    tags: Mapping[str, str],
    settings: Settings,
    tracker: Tracker | None,
) -> Dating:
    known = Dating.of(manifest.result)
    known = replace(known, source=known.source or (PERSON if manifest.settings.date else FILE_TIME))
    is_untouched = show.file_hash.modified_ns == manifest.file_hash.modified_ns
    return revised(known, date_show(show, tags, settings, tracker), is_untouched=is_untouched)


def updated(show: Show, manifest: Manifest, settings: Settings, *, anew: bool = False) -> Manifest:
    """With what has changed round its recording: its path, copies, programme, art and date."""
    result = manifest.result
    if show.is_airing or show.manifest or not show.path:
        return manifest
    if _is_renamed(show, manifest):
        result = replace(result, source=show.path)
        manifest = replace(manifest, result=result, stem=manifest.stem_asked_for)
    if {*show.copies} - {*manifest.copies}:
        manifest = replace(manifest, copies=(*sorted({*manifest.copies, *show.copies}),))
    manifest = _in_programme(show, manifest, anew=anew)
    if result.date and not (result.date_from or anew):  # an upgrade alone changes nothing
        return manifest
    manifest = replace(
        manifest, artwork=_name_of(show.artwork) or (None if anew else manifest.artwork)
    )
    stamp = stamp_of_show(show, settings)
    is_as_named = stamp and str(stamp.day) == result.date and not result.date_doubt
    if not result.date or show.slot or is_as_named:
        return manifest
    dating = _redated(show, manifest, {}, settings, None)
    if (dating.day, dating.doubt) == (result.date, result.date_doubt):
        return manifest
    return replace(manifest, result=dating.given_to(result), has_old_tags=True)


def _is_renamed(show: Show, manifest: Manifest) -> bool:
    old = manifest.result.source
    if not old or (manifest.stem_asked_for == show.stem and manifest.path.parent == show.folder):
        return False
    return not (os.path.exists(old) and old.samefile(show.source))


def _in_programme(show: Show, manifest: Manifest, *, anew: bool) -> Manifest:
    """It stays in its feed though a run forgets the setting."""
    was, programme = manifest.programme, show.programme
    if not (programme and programme.folder):
        is_dropped = anew and show.found_in_folder and was
        return replace(manifest, programme=None, cover=None) if is_dropped else manifest
    formerly = manifest.formerly
    if was and was != programme.name:
        names = {*map(folder_name, os.listdir(os.path.dirname(programme.folder)))}
        formerly = None if folder_name(was) in names else was  # or only this show has been moved
    cover = _name_of(show.programme_cover)
    return replace(manifest, programme=programme.name, formerly=formerly, cover=cover)


def _name_of(picture: Path | None) -> str | None:
    with suppress(SettingsError):  # `keep_pictures` tells
        return pictures.kept_name(picture) if picture else None
    return None


def keep_pictures(show: Show, manifest: Manifest, space: Workspace) -> list[str]:
    """Returns why any cannot be used."""
    faults = []
    for picture in filter(None, () if show.is_airing else (show.artwork, show.programme_cover)):
        try:
            if (name := pictures.kept_name(picture)) in (manifest.artwork, manifest.cover):
                pictures.keep(picture, name, space)
        except SettingsError as error:
            faults.append(f"{error} It is left out.")
    return faults


def doubt_notices(manifest: Manifest) -> Iterator[str]:
    result = manifest.result
    if result.date_doubt:
        source = result.source
        source = (
            source.parent.resolve() / source.name if source and ".." in source.parts else source
        )
        command = f"splitter {quoted(source)} {quoted(manifest.path.parent)} --date"
        yield (
            f"It stays out of the feed and the site, as {result.date_doubt}. Set its date at the "
            f"desk, with splitter plan, or run: {command} YYYY-MM-DD"
        )
