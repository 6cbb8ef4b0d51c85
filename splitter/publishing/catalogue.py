"""What an archive has to publish. This is the last gate, and it trusts no step before it."""

import os
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any

from splitter.archive.archive import Archive, Summary
from splitter.archive.decisions import Decisions
from splitter.archive.manifest import Manifest
from splitter.archive.manifest_files import locked
from splitter.archive.pictures import kept_path
from splitter.archive.verdict import verdict
from splitter.archive.workspace import HELD, is_half_written
from splitter.publishing.listing import Item, Listing, address_of, items_in, tracks_in
from splitter.publishing.programme_feeds import Aired, feeds_for
from splitter.values.errors import OutputError
from splitter.values.programmes import folder_name
from splitter.values.progress import Tracker
from splitter.values.text import plain, quoted

_DELETED = (
    "left out, as it has been deleted. The next run that has the recording makes it again. "
    "To take it out for good, run: splitter withdraw {}"
)
Facts = dict[str, Any]


class Catalogue:
    """The shows are newest first. The index keeps the facts of each, so few manifests are read."""

    def __init__(self, archive: Archive, tracker: Tracker) -> None:
        self.folder, self.warnings, self._archive = archive.folder, list[str](), archive
        self.place_of: Callable[[Path], str] = cache(self._place_of)
        self._real_folder: Callable[[str], Path] = cache(lambda text: Path(text).resolve())
        summaries = [*filter(archive.is_in_folder, archive.summaries(afresh=True))]
        self._known, self._decisions = archive.index.all("listing"), archive.decisions()
        self._new: list[tuple[str, str, Facts]] = []
        chosen, aired = dict[str, tuple[Summary, Path, Facts]](), list[Aired]()
        for summary in summaries:
            tracker.check()
            path = archive.path_of(summary.name)
            if facts := self._facts(summary, path, tracker):
                chosen[summary.identity] = summary, path, facts  # a copy elsewhere counts once
                aired += filter(None, [self._aired(summary, path, facts)])
        archive.index.put("listing", self._new)
        if undated := [path for _, path, facts in chosen.values() if facts["is_undated"]]:
            others = f" So are {len(undated) - 1} more." * (len(undated) > 1)
            self._warn(undated[0], f"left out until its date is set.{others} See splitter plan.")
        shows = (self._listing(*each) for each in chosen.values())
        self.shows = sorted(filter(None, shows), key=_order, reverse=True)
        self.programmes = feeds_for(aired)

    def _aired(self, summary: Summary, path: Path, facts: Facts) -> Aired | None:
        """If it is to be in a programme's feed. A site of one programme has no other."""
        name, start, home = facts["programme"], summary.airs_at, path.parent
        if name and not start:  # its recording's folder made it one, and it may lie at any depth
            own, start = folder_name(name), datetime.fromisoformat(facts["date"]).timestamp()
            home = (
                self.folder
                if self.folder.resolve().name == own and home == self.folder
                else self.folder / own
            )
        if not (name and start) or home == self.folder:
            return None
        cover = facts["cover"] and kept_path(path, facts["cover"])
        return Aired(start, summary.identity, home, name, facts["formerly"], cover)

    def _facts(self, summary: Summary, path: Path, tracker: Tracker) -> Facts | None:
        state, facts = self._known.get(summary.name, ("", {}))
        lines = self._decisions.of(summary.identity)
        now = f"{summary.state} {len(lines)}"
        if state != now or summary.takedowns or is_half_written(path.parent, facts["stem"]):
            try:
                manifest = self._archive.read(path)
                manifest = manifest and _when_whole(manifest, tracker)
            except OutputError as error:
                self.warnings.append(f"{error} It is left out.")
                return None
            if not manifest:
                return None
            facts = _facts_of(manifest, self._decisions)
            if not facts["fault"]:
                self._new.append((summary.name, now, facts))
        if facts["source"]:
            self._check_source(os.path.join(path.parent, facts["source"]))
        if facts["fault"]:
            self._warn(path, f"left out, as {facts['fault']}.")
            return {**facts, "items": []}
        return {**facts}

    def _check_source(self, source: str) -> None:
        folder = self._real_folder(os.path.dirname(source))
        is_inside = folder.is_relative_to(self._real_folder(str(self.folder)))
        if is_inside and not folder.name.startswith(".splitter-") and os.path.isfile(source):
            self._warn(source, "a recording lies in the folder. Do not upload it.")

    def _listing(self, summary: Summary, path: Path, facts: Facts) -> Listing | None:
        items, folder, files = [*map(Item._make, facts["items"])], f"{path.parent}{os.sep}", {}
        for name in filter(None, [n for item in items for n in (item.file, item.transcript)]):
            try:  # noqa: SIM105 - `suppress` would add half a second over a year of shows
                files[name] = os.stat(folder + name)
            except OSError:
                pass
        parts = [item for item in items if item.file in files and files[item.file].st_size]
        for item in () if len(parts) == len(items) else (i for i in items if i not in parts):
            self._warn(file := path.with_name(item.file), _DELETED.format(quoted(file)))
        episode = parts.pop() if parts and parts[-1].number == "episode" else None
        # Without their episode, the parts would be new to subscribers.
        if not episode and (not parts or items[-1].number == "episode"):
            return None
        return Listing(
            identity=summary.identity,
            manifest=path,
            state=f"{summary.state} {facts['title']} {facts['notes']}",
            title=facts["title"],
            notes=facts["notes"],
            date=facts["date"],
            aired=facts["aired"] and datetime.fromisoformat(facts["aired"]),
            place=self.place_of(path.parent),
            programme=facts["programme"],
            season_number=facts["numbers"][0],
            episode_number=facts["numbers"][1],
            artwork=facts["artwork"] and kept_path(path, facts["artwork"]),
            tracks=facts["tracks"],
            parts=parts,
            episode=episode,
            files=files,
        )

    def _place_of(self, folder: Path) -> str:
        return "".join(f"{address_of(part)}/" for part in folder.relative_to(self.folder).parts)

    def _warn(self, file: Path | str, text: str) -> None:
        self.warnings.append(f"{file}: {text}")


def _facts_of(manifest: Manifest, decisions: Decisions) -> Facts:
    result, coverage, fault = manifest.result, manifest.coverage, None
    if verdict(manifest, decisions).result != result:
        fault = "its files are not yet as a person has decided"
    elif manifest.settings.keep != "talk":
        fault = "it holds music"
    elif not result.held and any(name.startswith(HELD) for name in manifest.files):
        fault = "nobody has approved it"
    is_growing = coverage and coverage.waits and manifest.settings.join
    is_ready = not (result.held or result.date_doubt or is_growing)
    source = result.source
    with suppress(ValueError):
        source = source and source.relative_to(manifest.path.parent)
    return {
        "stem": manifest.stem_asked_for,
        "source": source and str(source),
        "fault": fault,
        "title": plain(result.title or manifest.path.stem),
        "notes": decisions.notes_of(manifest),
        "date": str(result.date),
        "aired": result.aired,
        "is_undated": bool(result.date_doubt and result.segments),
        "numbers": (result.season_number, result.episode_number),
        "artwork": manifest.artwork,
        "cover": manifest.cover,
        "programme": manifest.programme_name,
        "formerly": manifest.formerly,
        "tracks": tracks_in(manifest),
        "items": items_in(manifest) if is_ready else [],
    }


def _order(show: Listing) -> tuple[str, float, str]:
    return show.date, show.aired.timestamp() if show.aired else 0, show.title


def _when_whole(manifest: Manifest, tracker: Tracker) -> Manifest:
    """Once any recut of it that was under way is finished, so that no mixture is published."""
    if not is_half_written(manifest.path.parent, manifest.stem_asked_for):
        return manifest
    with locked(manifest.path, tracker) as (settled, _):
        return settled
