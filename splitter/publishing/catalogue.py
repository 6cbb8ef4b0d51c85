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
from splitter.archive.verdict import verdict
from splitter.archive.workspace import HELD, is_half_written
from splitter.publishing.listing import Item, Listing, address_of, items_in
from splitter.publishing.programme_feeds import Aired, feeds_for
from splitter.values.errors import OutputError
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
                if summary.airs_at and path.parent != self.folder:
                    names = facts["programme"], facts["formerly"]
                    aired.append(Aired(summary.airs_at, summary.identity, path.parent, *names))
        archive.index.put("listing", self._new)
        shows = (self._listing(*each) for each in chosen.values())
        self.shows = sorted(filter(None, shows), key=_order, reverse=True)
        self.programmes = feeds_for(aired)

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
    is_ready = not (result.held or (coverage and coverage.waits and manifest.settings.join))
    source = result.source
    with suppress(ValueError):
        source = source and source.relative_to(manifest.path.parent)
    return {
        "stem": manifest.stem_asked_for,
        "source": source and str(source),
        "fault": fault,
        "title": plain(decisions.title_of(manifest.identity) or result.title or manifest.path.stem),
        "notes": decisions.notes_of(manifest),
        "date": str(result.date),
        "aired": result.aired,
        "programme": coverage.timeline.slot.programme if coverage else None,
        "formerly": manifest.formerly,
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
