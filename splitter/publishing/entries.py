"""Give each item of a feed a time and a title of its own, or podcast apps merge and hide them."""

import os
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from splitter.publishing.listing import Item, Listing
from splitter.publishing.sections import Published
from splitter.publishing.titles import time_of, title_of


@dataclass(frozen=True)
class Entry:
    """`time` is in Unix seconds."""

    published: Published
    item: Item
    title: str
    time: int
    guid: str

    @property
    def show(self) -> Listing:
        return self.published.show

    @property
    def file(self) -> os.stat_result:
        return self.show.files[self.item.file]


def entries_of(shows: Sequence[Published], now: float) -> list[Entry]:
    """Newest first."""
    entries = [entry for show in shows for entry in _timed(show, now)]
    entries.sort(key=lambda entry: (entry.time, entry.file.st_mtime, entry.guid), reverse=True)
    for place in range(1, len(entries)):
        if entries[place].time >= (later := entries[place - 1].time):
            entries[place] = replace(entries[place], time=later - 1)
    for mark in (_day, _hour, _length, lambda entry: entry.guid[:4]):
        entries = _told_apart(entries, mark)
    return entries


def _timed(published: Published, now: float) -> list[Entry]:
    show, language = published.show, published.section.language
    items = [show.episode] if show.episode else show.parts
    if show.aired:
        times = [show.aired.timestamp() + item.offset for item in items]
    else:  # noon is the same day nearly everywhere; a minute apart, the parts keep their order
        noon = datetime.fromisoformat(show.date).replace(hour=12, tzinfo=UTC).timestamp()
        times = [noon + 60 * index for index in range(len(items))]
    # Nothing was on air after its file was made. That time, unlike `now`, is the same next time.
    made = min(now, max(show.files[item.file].st_mtime for item in items))
    is_early = times[-1] > now or 0 < times[-1] - made < 24 * 3600
    shift = made - times[-1] if is_early else 0
    entries = [
        Entry(published, i, title_of(show, i, language), int(t + shift), show.guid_of(i))
        for i, t in zip(items, times, strict=True)
    ]
    return [_marked(entry, _day) for entry in entries] if show.programme else entries


def _told_apart(entries: list[Entry], mark: Callable[[Entry], str]) -> list[Entry]:
    """With the mark added to titles that are alike, if it tells any of them apart."""
    counts = Counter(entry.title.casefold() for entry in entries)
    alike = [entry for entry in entries if counts[entry.title.casefold()] > 1]
    kinds = Counter(title for title, _ in {(e.title.casefold(), mark(e)) for e in alike})
    return [_marked(e, mark) if kinds[e.title.casefold()] > 1 else e for e in entries]


def _marked(entry: Entry, mark: Callable[[Entry], str]) -> Entry:
    text = mark(entry)
    return entry if text in entry.title else replace(entry, title=f"{entry.title}, {text}")


def _day(entry: Entry) -> str:
    return entry.show.date


def _hour(entry: Entry) -> str:
    return time_of(entry.show, entry.item)


def _length(entry: Entry) -> str:
    return f"{entry.item.duration // 60:.0f} min {entry.item.duration % 60 // 1:.0f} s"
