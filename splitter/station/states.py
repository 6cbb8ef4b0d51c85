"""The state of one airing or recording, with the reason and what to do."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

from splitter.analysis.silences import DEAD_AIR_SECONDS
from splitter.archive.archive import Archive
from splitter.archive.manifest import Manifest
from splitter.archive.pages import FEED
from splitter.pipeline.describing import doubt_notices
from splitter.station.recordings import DAY, changed_at
from splitter.uploading.ledger import Ledger
from splitter.values.broadcast import SLACK_SECONDS
from splitter.values.intervals import Interval, merged, shifted, within
from splitter.values.results import playing_seconds
from splitter.values.text import clock_time, plain, quoted

State = Literal[
    "published", "held", "waiting", "partial", "missing", "silent", "failed", "withdrawn"
]
_LONGEST_HOLD_DAYS = 3


@dataclass(frozen=True)
class Trouble:
    """Something that `run` says once. Its `key` stays the same while its words change."""

    key: str
    text: str


@dataclass(frozen=True, kw_only=True)
class Standing:
    title: str
    date: str
    aired: str | None
    state: State
    reason: str
    needs_person: bool = False
    manifest: Path | None = None
    troubles: tuple[Trouble, ...] = ()

    @property
    def when(self) -> str:
        return (self.aired or self.date)[:16].replace("T", " ")

    def to_json(self) -> dict[str, Any]:
        facts = {key: value for key, value in vars(self).items() if key != "troubles"}
        return facts | {"manifest": self.manifest and str(self.manifest)}


@dataclass(frozen=True)
class Outlet:
    """How far a show must get to be public: into a feed, if there is to be one, and a copy."""

    archive: Archive
    has_feed: bool
    has_copy: bool
    ledger: Ledger | None

    def lacks(self, manifest: Manifest) -> str | None:
        folder, result = self.archive.folder, manifest.result
        if self.has_feed and changed_at(folder / FEED) < changed_at(manifest.path):
            return "It is cut, and the next run publishes it."
        episode = None if manifest.is_in_parts else result.episode
        files = filter(None, [episode, *(segment.path for segment in result.segments)])
        names = [file.relative_to(folder).as_posix() for file in files]
        if self.has_copy and not (self.ledger and self.ledger.has_sent(names)):
            return "It is cut, but not uploaded yet. The next run does that."
        return None


def dead_air_in(manifests: Sequence[Manifest]) -> dict[Path, list[Interval]]:
    """On each show's clock. A silence may run from one show into the next."""
    starts = {
        m.path: datetime.fromisoformat(m.result.aired).timestamp()
        for m in manifests
        if m.result.aired
    }
    on_air = (s for m in manifests if m.path in starts for s in shifted(m.silences, starts[m.path]))
    joined = merged(Interval(each.start, each.end + SLACK_SECONDS) for each in on_air)
    long = [each for each in joined if each.duration > DEAD_AIR_SECONDS + SLACK_SECONDS]

    def is_dead(silence: Interval, start: float | None) -> bool:
        if start is None:
            return silence.duration > DEAD_AIR_SECONDS
        return bool(within(long, shifted([silence], start)[0]))

    return {m.path: [s for s in m.silences if is_dead(s, starts.get(m.path))] for m in manifests}


def standing_of(
    manifest: Manifest, dead_air: Sequence[Interval], outlet: Outlet, now: float
) -> Standing:
    result = manifest.result
    state, reason, needs_person = next(_verdicts(manifest, dead_air, outlet))
    troubles = []
    if dead_air and state != "withdrawn":
        troubles.append(Trouble(f"silent {manifest.identity}", _about_dead_air(dead_air)))
    if state == "held" and result.held and now - _held_since(manifest) > _LONGEST_HOLD_DAYS * DAY:
        text = f"It has been held for over {_LONGEST_HOLD_DAYS} days. {reason}"
        troubles.append(Trouble(f"held {manifest.identity}", text))
    return Standing(
        title=plain(result.title or manifest.path.stem),
        date=result.date or "",
        aired=result.aired,
        state=state,
        reason=reason,
        needs_person=needs_person,
        manifest=manifest.path,
        troubles=tuple(troubles),
    )


def _verdicts(
    manifest: Manifest, dead_air: Sequence[Interval], outlet: Outlet
) -> Iterator[tuple[State, str, bool]]:
    """The gravest first, each with whether it needs a person."""
    result, coverage, name = manifest.result, manifest.coverage, quoted(manifest.path)
    if manifest.is_withdrawn or (manifest.withdrawn and not result.segments):
        yield "withdrawn", f"To restore it, run: splitter withdraw --undo {name}", False
    if gone := manifest.missing():
        advice = "A run makes it again if the recording is there. Or else withdraw it."
        yield "failed", f"{gone[0].name} has been deleted. {advice}", True
    if result.date_doubt and result.segments:
        yield "held", next(doubt_notices(manifest)), True
    if result.held and result.segments:
        yield "held", f"Hear it, and then run: splitter approve {name}", True
    if coverage and coverage.missing:
        advice = "Put the file among the recordings if you have it."
        yield "partial", f"There is no recording {_spans(coverage.missing)}. {advice}", True
    if dead_air:
        yield "silent", _about_dead_air(dead_air), True
    if coverage and coverage.waits:
        yield "waiting", "It is not all recorded yet.", False
    if not result.segments or manifest.settings.keep != "talk":
        yield "silent", "It has no talk to publish.", False
    if lack := outlet.lacks(manifest):
        yield "waiting", lack, False
    rest = " Some is withdrawn." * bool(manifest.withdrawn)
    yield "published", f"{clock_time(playing_seconds(*result.segments))} of talk.{rest}", False


def _about_dead_air(dead_air: Sequence[Interval]) -> str:
    return f"There is dead air {_spans(dead_air)}. Check the playout and the logger's input."


def _spans(intervals: Sequence[Interval]) -> str:
    return ", ".join(f"from {clock_time(i.start)} to {clock_time(i.end)}" for i in intervals)


def _held_since(manifest: Manifest) -> float:
    files = [manifest.path, *(segment.path for segment in manifest.result.segments)]
    return min(map(changed_at, filter(None, files)))
