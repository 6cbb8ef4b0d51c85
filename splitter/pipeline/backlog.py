"""The shows that a run has yet to cut: those that arrive meanwhile first, and then the newest."""

import threading
import time
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import groupby
from pathlib import Path

from splitter.archive import lookup
from splitter.archive.archive import Archive
from splitter.pipeline import job
from splitter.pipeline.finding import Finder
from splitter.pipeline.finished import Finished
from splitter.pipeline.request import Request
from splitter.sources.dating import FILE_TIME, date_show
from splitter.sources.series import Series, is_before_since
from splitter.sources.show import Show
from splitter.values.broadcast import Handover
from splitter.values.errors import SettingsError, SplitterError, noting
from splitter.values.progress import Progress, Tracker
from splitter.values.results import Result
from splitter.values.text import address_safe

_DAY = 24 * 3600
# It looks for new recordings after each show. If that is slow, then for this share of its time.
_QUICK_SECONDS, _LOOKING_SHARE = 1, 0.05


def _key_of(show: Show) -> Hashable:
    return (show.slot.station, show.slot.start) if show.slot and show.is_airing else show.source


class _Queue:
    """Shows that go one after another. Each is told how much of the broadcast is taken."""

    def __init__(self, shows: Iterable[Show] = (), handover: Handover | None = None) -> None:
        self.shows, self._handover = deque(shows), handover

    @property
    def first(self) -> Show:
        show = self.shows[0]
        return replace(show, slot=replace(show.slot, after=self._handover)) if show.slot else show

    def advance(self, handover: Handover | None) -> None:
        self.shows.popleft()
        self._handover = max(filter(None, (self._handover, handover)), default=None)


class Backlog:
    """Threads may share it. `slips` has what concerns no one show, such as a calendar's fault."""

    def __init__(
        self,
        sources: Sequence[Path],
        archive: Archive,
        request: Request,
        tracker: Tracker,
        brief: bool,
    ) -> None:
        self._sources, self._archive, self._request = sources, archive, request
        self._tracker, self._finished = tracker, Finished(archive, brief=brief)
        self._finder = Finder(archive, request.settings, replace(tracker, callback=None))
        self.request_for = cache(lambda each: request.of_programme(each) if each else request)
        self.slips, self.folders = list[str](), set[Path]()
        self._turn, self._meter = threading.Lock(), _Meter(tracker)
        self._queues, self._news = list[_Queue](), deque[Result]()
        self._running: dict[Hashable, Path] = {}
        self._ended: dict[Hashable, tuple[bool, Handover | None]] = {}  # and whether each failed
        self._passed_over: dict[Hashable, Result] = {}  # which a later look may yet take
        self._ranks: dict[Hashable, tuple[float, bool, str, str]] = {}
        self._is_divided = self._is_revisit = self._has_cut = False
        self._next_look = 0.0
        self._look()

    def __len__(self) -> int:
        """How many shows could be cut at once."""
        return sum(bool(queue.shows) for queue in self._queues)

    def news(self) -> Iterator[Result]:
        while self._news:
            yield self._news.popleft()

    def take(self) -> Show | None:
        """The next to be cut. Its result is to be given to `end`."""
        with self._turn:
            if self._has_cut and time.monotonic() > self._next_look and self._may_look_again():
                self._look_again()
            self._queues = [queue for queue in self._queues if queue.shows]
            free = (q.first for q in self._queues if _key_of(q.shows[0]) not in self._running)
            if show := next(free, None):
                self._running[_key_of(show)] = show.source
            return show

    def tracker_for(self, show: Show, tracker: Tracker) -> Tracker:
        return replace(tracker, callback=self._tracker.callback and self._meter.of(_key_of(show)))

    def end(self, show: Show, result: Result) -> None:
        with self._turn:
            del self._running[key := _key_of(show)]
            self._has_cut = True
            self._note(show, result)
            for queue in (q for q in self._queues if q.shows and _key_of(q.shows[0]) == key):
                queue.advance(result._handover)
                self._sift(queue)

    def conclude(self) -> None:
        """A day that was cut before the day before it may have to give up its first talk."""
        self._news += self._passed_over.values()
        self._passed_over = {}
        if self._is_divided and not self._is_revisit:
            self._ended = {key: end for key, end in self._ended.items() if end[0]}
            self._is_revisit = True
            self._archive.summaries(afresh=True)
            self._look()

    def _may_look_again(self) -> bool:
        """In a folder that is both source and output, a new segment could pass for a recording."""
        request, out = self._request, self._archive.folder.resolve()
        is_fixed = request.logger or request.name or request.cuts is not None or self._is_revisit
        return not is_fixed and all(out != source.resolve() for source in self._sources)

    def _look_again(self) -> None:
        began, self._has_cut = time.monotonic(), False
        with noting(self.slips):
            self._archive.summaries(afresh=True)
            self._look()
        if (seconds := time.monotonic() - began) > _QUICK_SECONDS:
            self._next_look = began + seconds / _LOOKING_SHARE

    def _look(self) -> None:
        began, request, finder = time.monotonic(), self._request, self._finder
        files, begun = finder.files(self._sources), {*self._running.values()}
        found = finder.shows(
            files, request.logger, self.slips.append, anew=request.force, begun=begun
        )
        self.folders |= {show.folder for series in found for show in series}
        queues = [part for queue in _queues(found, request) for part in self._by_day(queue)]
        self._finished.save()
        self._queues = [queue for queue in queues if queue.shows]
        waiting = [show for queue in self._queues for show in queue.shows]
        self._meter.expect({_key_of(show): show for show in waiting})
        if len(self._queues) > 1 or self._ranks:
            self._rank([show for show in waiting if _key_of(show) not in self._ranks], began)
            self._queues.sort(key=lambda q: self._ranks[_key_of(q.shows[-1])], reverse=True)

    def _by_day(self, queue: _Queue) -> Iterator[_Queue]:
        """Sifted. A logger's shows go in order of time, so a long chain is divided into days."""
        self._sift(queue)
        request, starts = self._request, [show.slot.start for show in queue.shows if show.slot]
        is_long = bool(starts) and (self._is_divided or starts[-1] - starts[0] > 7 * _DAY)
        if not is_long or request.force or request.logger or self._is_revisit:
            yield queue
            return
        self._is_divided = True
        by_day = groupby(queue.shows, lambda show: show.slot and show.slot.start // _DAY)
        first, *days = ([*shows] for _, shows in by_day)
        queue.shows = deque(first)
        yield queue
        for before, day in zip([first, *days], days, strict=False):
            self._sift(later := _Queue(day, self._handover_of(before[-1])))
            yield later

    def _rank(self, shows: Sequence[Show], arrived: float) -> None:
        """Those whose date is in doubt go last, as they would not be published."""
        settings, dates = self._request.settings, {}
        for show in shows:
            self._ranks[_key_of(show)] = arrived, True, "~", ""  # what fails, fails at once
            with suppress(SplitterError):
                dates[_key_of(show)] = date_show(show, {}, settings)
        vague = [s for s in shows if (d := dates.get(_key_of(s))) and d.source == FILE_TIME]
        headers = self._finder.headers.of(show.source for show in vague)
        dates |= {s.source: date_show(s, headers[s.source].tags, settings) for s in vague}
        self._ranks |= {k: (arrived, not d.doubt, d.day, d.aired or "") for k, d in dates.items()}

    def _sift(self, queue: _Queue) -> None:
        """Past its first shows, for as long as those need no work."""
        while queue.shows and (key := _key_of(queue.shows[0])) not in self._running:
            show, request = queue.first, self.request_for(queue.shows[0].programme)
            if key in self._ended or is_before_since(show, request.settings):
                queue.advance(self._handover_of(show))
            elif result := job.without_work(show, self._finished, request, self._tracker):
                self._note(show, result)
                queue.advance(result._handover)
            else:
                return

    def _handover_of(self, show: Show) -> Handover | None:
        if ended := self._ended.get(_key_of(show)):
            return ended[1]
        with suppress(SplitterError):
            settings = self.request_for(show.programme).settings
            manifest, _ = lookup.find(self._archive, show, settings, self._tracker)
            return manifest.coverage.handover if manifest and manifest.coverage else None
        return None

    def _note(self, show: Show, result: Result) -> None:
        key, is_skipped = _key_of(show), result.status == "skipped"
        result = (
            replace(result, _programme=show.programme.name)
            if show.programme and show.slot
            else result
        )
        self._meter.of(key)(Progress("done", 1))
        self._passed_over.pop(key, None)
        if is_skipped and self._is_revisit:
            return
        if is_skipped and not (result.manifest or show.belongs_to):
            self._passed_over[key] = result
        else:
            self._ended[key] = bool(result.error), result._handover
            self._news.append(result)


class _Meter:
    """The progress of a run whose work may grow."""

    def __init__(self, tracker: Tracker) -> None:
        self._tracker, self._turn = tracker, threading.Lock()
        self._sizes, self._fractions = dict[Hashable, int](), dict[Hashable, float]()
        self._total, self._done = 0, 0.0

    def expect(self, shows: dict[Hashable, Show]) -> None:
        if self._tracker.callback:
            self._sizes |= {k: job.size_of(s) for k, s in shows.items() if k not in self._sizes}
            self._total = sum(self._sizes.values())

    def of(self, key: Hashable) -> Callable[[Progress], None]:
        def report(progress: Progress) -> None:
            with self._turn:
                if (
                    key in self._sizes
                    and (gain := progress.fraction - self._fractions.get(key, 0)) > 0
                ):
                    self._fractions[key] = progress.fraction
                    self._done += gain * self._sizes[key]
                    self._tracker.doing(progress.stage).report(round(self._done / self._total, 9))

        return report


def _queues(all_series: Sequence[Series], request: Request) -> list[_Queue]:
    """Namesakes share a queue, so that the first in order of name always gets the plain name."""
    if request.name is not None or request.cuts is not None:
        shows = (show for series in all_series for show in series if not show.belongs_to)
        if (count := sum(not is_before_since(show, request.settings) for show in shows)) > 1:
            option = "cuts" if request.name is None else "name"
            raise SettingsError(f"{option} is for one recording, and there are {count}.")
    queues: dict[object, _Queue] = defaultdict(_Queue)
    for number, series in enumerate(all_series):
        for found in series:
            show = found if request.name is None else replace(found, name=request.name)
            key = number if show.slot else (show.folder, address_safe(show.stem).lower())
            queues[number if show.belongs_to else key].shows.append(show)
    return [*queues.values()]
