"""Apply a playout log to a cut list: list its records, and cut those that sound like talk."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from splitter.analysis.decode import State
from splitter.analysis.detection import Detection
from splitter.analysis.detectors.guarded import STEPS_PER_FRAME, Decoded
from splitter.analysis.evidence import playout
from splitter.analysis.matching.removal import cut_out
from splitter.analysis.tracks import is_same_airing, with_logged
from splitter.sources.playout.entries import Log
from splitter.values.cutlist import LOGGED, CutList
from splitter.values.intervals import Interval, merged, total, within, without
from splitter.values.results import Note
from splitter.values.settings import Settings
from splitter.values.text import clock_time

_UNLOGGED_SECONDS = 60  # of music, in a show that has no rows
_UNLOGGED_SHARE = 0.1
_LATE_SECONDS = 600  # of music, after the last record


def apply_log(found: CutList, log: Log, detection: Detection, settings: Settings) -> CutList:
    """`found` has the library's tracks. Nothing is said of a cue sheet that nobody asked for."""
    if not (log.entries or settings.playout_log):
        return found
    heard = _heard(detection)
    near = Interval(-playout.MOST_OFFSET_SECONDS, heard.duration + playout.MOST_OFFSET_SECONDS)
    records = [each for each in playout.records_in(log.entries) if within([each], near)]
    fitted = playout.fitted(records, heard) if records else []
    told = [*log.warnings, *_about(fitted, heard)] if settings.playout_log else []
    notes = [
        Note(part.start, part.end, LOGGED, record.title)
        for record in fitted or ()
        if settings.keep == "talk" and not any(is_same_airing(record, t) for t in found.tracks)
        for talk in playout.talk_in(record, heard)
        for part in within(merged(found.segments), talk)
    ]
    if _is_doubtful(notes, fitted or (), heard):
        told.append(
            f"{clock_time(total(notes))} of what sounds like talk is cut on the word of a playout "
            "log that may be the wrong one. Listen to it at the desk."
        )
    found = cut_out(found, notes, detection, settings) if notes else found
    tracks = with_logged(found.tracks, fitted or ())
    return replace(found, tracks=(*tracks,), warnings=(*found.warnings, *told))


def _heard(detection: Detection) -> playout.Soundtrack:
    plays = ~detection.talk
    if isinstance(detection, Decoded):
        is_dry = np.isin(detection.regrets.argmin(axis=1), [State.SILENCE, State.TALK])
        plays = ~is_dry.repeat(STEPS_PER_FRAME)[: len(plays)]
    return playout.Soundtrack.of(plays, detection.talk, detection.step)


def _is_doubtful(
    cut: Sequence[Interval], records: Sequence[Interval], heard: playout.Soundtrack
) -> bool:
    """A wrong log may fit by chance. It then misses much of the music, or takes most talk."""
    misses_music = total(without(heard.alone, records)) > _UNLOGGED_SHARE * total(heard.alone)
    return bool(cut) and (misses_music or 3 * total(cut) > 2 * total(heard.talk))


def _about(fitted: Sequence[Interval] | None, heard: playout.Soundtrack) -> list[str]:
    if fitted is None:
        return [
            "The playout log fits the music at no offset, so the show is cut by its sound alone. "
            "Is it the right log, and is timezone right?"
        ]
    end = fitted[-1].end if fitted else 0
    unlogged = total(within(heard.alone, Interval(end, heard.duration)))
    if unlogged <= (_LATE_SECONDS if fitted else min(_UNLOGGED_SECONDS, heard.duration / 10)):
        return []
    since = f" after {clock_time(end)}" * bool(fitted)
    return [
        f"The playout log has no records for this show{since}, so that is cut by its sound alone. "
        "If the log is late, cut the show again with --force."
    ]
