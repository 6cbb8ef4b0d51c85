"""A show's share of a broadcast, as a manifest stores it and as the logger's files are now."""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from splitter.sources.fingerprint import is_same
from splitter.values.broadcast import SLACK_SECONDS, Handover, Layout, Reel, Share, Slot, Splice

_SHRUNK = 0.9  # of its size: more than new tags could explain
_SAME_SECONDS = 0.05


def stored(share: Share, spell: Callable[[Path], str]) -> dict[str, Any]:
    layout, slot = share.layout, share.layout.slot

    def reel(one: Reel) -> dict[str, Any]:
        return vars(one) | {"path": spell(one.path)}

    used = {splice.reel.start for splice in layout.splices}
    return {
        **{key: getattr(slot, key) for key in ("station", "programme", "start", "end", "runs_on")},
        "after": slot.after and asdict(slot.after),
        "splices": [vars(splice) | {"reel": reel(splice.reel)} for splice in layout.splices],
        "unused": [reel(r) for r in _of_concern(slot.reels, share) if r.start not in used],
        "own_seconds": layout.own_seconds,
        "warnings": layout.warnings,
        "handover": asdict(share.handover),
        "open_at": share.open_at,
        "waits": share.waits,
    }


def restored(data: dict[str, Any], folder: Path) -> Share:
    def reel(one: dict[str, Any]) -> Reel:
        return Reel(**one | {"path": folder / one["path"]})

    splices = tuple(Splice(**one | {"reel": reel(one["reel"])}) for one in data["splices"])
    reels = [*(splice.reel for splice in splices), *map(reel, data["unused"])]
    slot = Slot(
        **{key: data[key] for key in ("station", "programme", "start", "end", "runs_on")},
        reels=tuple(sorted(reels, key=lambda one: one.start)),
        after=data["after"] and Handover(**data["after"]),
        expects_more=data["waits"],
    )
    layout = Layout(
        slot=slot, splices=splices, own_seconds=data["own_seconds"], warnings=(*data["warnings"],)
    )
    handover = Handover(**data["handover"])
    return Share(layout=layout, handover=handover, open_at=data["open_at"], waits=data["waits"])


def _of_concern(reels: Sequence[Reel], share: Share) -> list[Reel]:
    """Those that the show has, or that would have made it longer."""
    layout = share.layout
    last = share.open_at + SLACK_SECONDS if share.open_at else layout.splices[-1].reel.start
    return [reel for reel in reels if layout.slot.owns(reel) or reel.start <= last]


def is_same_airing(share: Share, slot: Slot) -> bool:
    """Its times may have been mended since, and its files moved."""
    was = share.layout.slot
    if not (was.end and slot.end and was.start < slot.end and slot.start < was.end):
        return False
    return was.station == slot.station or any(
        reel.start == known.start and is_same(replace(reel, modified_ns=-1), known)
        for reel in slot.reels
        for known in was.reels
        if known.sampled
    )


def located(share: Share, slot: Slot | None) -> Layout | None:
    """Its layout, with the reels where they are now. None if the logger has deleted one."""
    splices = []
    for splice in share.layout.splices:
        known = splice.reel
        offered = [
            reel
            for reel in (slot.reels if slot else ())
            if reel.start == known.start or _is_renamed(reel, known)
        ]
        with suppress(OSError):
            status = os.stat(known.path)
            offered.append(Reel(known.path, known.start, status.st_size, status.st_mtime_ns))
        if not (reel := next((r for r in offered if r.size >= _SHRUNK * known.size), None)):
            return None
        splices.append(replace(splice, reel=replace(known, path=reel.path)))
    return replace(share.layout, splices=tuple(splices))


def _is_renamed(reel: Reel, known: Reel) -> bool:
    return (reel.size, reel.modified_ns) == (known.size, known.modified_ns) and (
        not known.path.exists()
    )


def has_news(share: Share, slot: Slot) -> bool:
    """Whether the show would come out otherwise, from what the logger has now."""
    was, own = share.layout.slot, share.layout.own_seconds
    claims = [min(own, each.claimed) for each in (was, slot)]
    known = {reel.start: reel for reel in was.reels}

    def is_as_heard(reel: Reel, old: Reel) -> bool:
        is_ample = reel.size > old.size and not share.open_at and not was.owns(reel)
        return is_ample or is_same(reel, old)

    return (
        (was.start, was.end) != (slot.start, slot.end)
        or (slot.after is not None and abs(claims[0] - claims[1]) > _SAME_SECONDS)
        or (share.waits and not slot.expects_more)
        or any(
            reel.start not in known or not is_as_heard(reel, known[reel.start])
            for reel in _of_concern(slot.reels, share)
        )
    )
