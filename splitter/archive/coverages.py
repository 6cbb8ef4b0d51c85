"""A show's coverage of a broadcast, as a manifest stores it and as the logger's files are now."""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from splitter.sources.file_hash import is_same
from splitter.values.broadcast import (
    SLACK_SECONDS,
    Coverage,
    Handover,
    LoggerFile,
    Slot,
    Splice,
    Timeline,
)
from splitter.values.programmes import folder_name

_SHRUNK = 0.9  # of its size: more than new tags could explain
_SAME_SECONDS = 0.05


def to_data(coverage: Coverage, spell: Callable[[Path], str]) -> dict[str, Any]:
    timeline, slot = coverage.timeline, coverage.timeline.slot

    def file(one: LoggerFile) -> dict[str, Any]:
        return vars(one) | {"path": spell(one.path)}

    used = {splice.file.start for splice in timeline.splices}
    return {
        **{key: getattr(slot, key) for key in ("station", "programme", "start", "end", "runs_on")},
        "are_parts": slot.are_parts,
        "after": slot.after and asdict(slot.after),
        "splices": [
            {"reel": file(s.file), "at": s.at, "skip": s.skip, "length": s.length}
            for s in timeline.splices
        ],
        "unused": [file(r) for r in _of_concern(slot.files, coverage) if r.start not in used],
        "own_seconds": timeline.own_seconds,
        "warnings": timeline.warnings,
        "handover": asdict(coverage.handover),
        "open_at": coverage.open_at,
        "waits": coverage.waits,
    }


def from_data(data: dict[str, Any], folder: Path) -> Coverage:
    def file(one: dict[str, Any]) -> LoggerFile:
        return LoggerFile(**one | {"path": folder / one["path"]})

    splices = tuple(
        Splice(file(s["reel"]), s["at"], s["skip"], s["length"]) for s in data["splices"]
    )
    files = [*(splice.file for splice in splices), *map(file, data["unused"])]
    slot = Slot(
        **{key: data[key] for key in ("station", "programme", "start", "end", "runs_on")},
        files=tuple(sorted(files, key=lambda one: one.start)),
        after=data["after"] and Handover(**data["after"]),
        expects_more=data["waits"],
        are_parts=bool(data.get("are_parts")),
    )
    timeline = Timeline(
        slot=slot, splices=splices, own_seconds=data["own_seconds"], warnings=(*data["warnings"],)
    )
    handover = Handover(**data["handover"])
    return Coverage(
        timeline=timeline, handover=handover, open_at=data["open_at"], waits=data["waits"]
    )


def _of_concern(files: Sequence[LoggerFile], coverage: Coverage) -> list[LoggerFile]:
    """Those that the show has, or that would have made it longer."""
    timeline = coverage.timeline
    last = coverage.open_at + SLACK_SECONDS if coverage.open_at else timeline.splices[-1].file.start
    return [file for file in files if timeline.slot.owns(file) or file.start <= last]


def clock_error(was: Slot, slot: Slot) -> float:
    """How much later its files now begin than was thought, as when the time zone is corrected."""
    for known in was.files:
        for file in slot.files:
            if file.path.name == known.path.name and (
                file.start == known.start or file.path.resolve() == known.path.resolve()
            ):
                return file.start - known.start
    return 0


def is_same_airing(coverage: Coverage, slot: Slot) -> bool:
    """Its times and its programme's name may have been mended since, and its files moved."""
    was = coverage.timeline.slot
    if not (was.end and was.programme and slot.end and slot.programme):
        return False
    error, name = clock_error(was, slot), folder_name(was.programme)
    start, end = was.start + error, was.end + error
    is_heir = start < slot.end and slot.start < end
    if name != folder_name(slot.programme):
        airs_then = any(n == name and a < end and start < b for n, a, b in slot.schedule.airings)
        is_heir = not airs_then and slot.start <= (start + end) / 2 < slot.end
    return is_heir and (
        was.station == slot.station
        or any(
            file.start == known.start + error and is_same(replace(file, modified_ns=-1), known)
            for file in slot.files
            for known in was.files
            if known.sampled
        )
    )


def locate(coverage: Coverage, slot: Slot | None) -> Timeline | None:
    """Its timeline, with the files where they are now. None if the logger has deleted one."""
    splices = []
    for splice in coverage.timeline.splices:
        known = splice.file
        offered = [
            file
            for file in (slot.files if slot else ())
            if file.start == known.start or _is_renamed(file, known)
        ]
        with suppress(OSError):
            status = os.stat(known.path)
            offered.append(LoggerFile(known.path, known.start, status.st_size, status.st_mtime_ns))
        if not (file := next((r for r in offered if r.size >= _SHRUNK * known.size), None)):
            return None
        splices.append(replace(splice, file=replace(known, path=file.path)))
    return replace(coverage.timeline, splices=tuple(splices))


def _is_renamed(file: LoggerFile, known: LoggerFile) -> bool:
    return (file.size, file.modified_ns) == (known.size, known.modified_ns) and (
        not known.path.exists()
    )


def has_news(coverage: Coverage, slot: Slot) -> bool:
    """Whether the show would come out otherwise, from what the logger has now."""
    was, own = coverage.timeline.slot, coverage.timeline.own_seconds
    claims = [min(own, each.claimed) for each in (was, slot)]
    known = {file.start: file for file in was.files}

    def is_as_heard(file: LoggerFile, old: LoggerFile) -> bool:
        is_ample = file.size > old.size and not coverage.open_at and not was.owns(file)
        return is_ample or is_same(file, old)

    return (
        (was.start, was.end) != (slot.start, slot.end)
        or (slot.after is not None and abs(claims[0] - claims[1]) > _SAME_SECONDS)
        or (coverage.waits and not (slot.expects_more and slot.files[-1].start in known))
        or any(
            file.start not in known or not is_as_heard(file, known[file.start])
            for file in _of_concern(slot.files, coverage)
        )
    )
