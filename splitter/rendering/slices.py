"""Encode one segment as overlapping slices, and join those where nobody can hear it.

The slices lie on one grid of frames. So in an overlap two encoders make the same sound of each
frame, and one can take over from the other wherever their windows and reservoirs allow.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from splitter.audio import mp3
from splitter.audio.clips import Clip, clip_in, save_clip, tags_in
from splitter.audio.encode import Target
from splitter.rendering.pieces import Piece
from splitter.values.intervals import without
from splitter.values.results import Segment, playing_seconds, time_in

_OVERLAP_FRAMES = 100
_UNSETTLED_FRAMES = 8  # at an encoder's start and end


class NoSeamError(Exception):
    """Two slices fit each other nowhere."""


@dataclass(frozen=True)
class Slice:
    """A stretch of the piece after `silence` samples. It begins with the piece's `first_frame`."""

    piece: Piece
    stretch: Segment
    target: Target
    silence: int
    first_frame: int

    @property
    def duration(self) -> float:
        return playing_seconds(self.stretch)

    @property
    def start(self) -> float:
        """In the piece's audio."""
        return time_in(self.piece.segment, self.stretch.start)


def slices_of(piece: Piece, count: int, rate: int, mp3_rate: int) -> list[Slice]:
    """A piece of an episode gets the silence that puts its frames on the episode's grid."""
    segment, frame = piece.segment, mp3.frame_samples(mp3_rate)
    silence = round(round((segment.episode_start or 0) * mp3_rate) % frame * rate / mp3_rate)
    step = mp3_rate // math.gcd(mp3_rate, frame * rate)  # frames that last whole input samples
    per_frame = frame * rate / mp3_rate
    steps = piece.duration * rate / per_frame / step
    firsts = [step * round(steps * number / count) for number in range(count)]
    slices = []
    for first, following in zip(firsts, [*firsts[1:], None], strict=True):
        start = _time_of(round(first * per_frame) - silence, segment, rate)
        last = following and round((following + _OVERLAP_FRAMES) * per_frame) - silence
        end = _time_of(last, segment, rate) if last else segment.end
        staged = piece.target.staged.with_suffix(f".{first}.part")
        target = replace(piece.target, staged=staged, cover=None if first else piece.target.cover)
        stretch = replace(segment, start=start, end=end)
        slices.append(Slice(piece, stretch, target, 0 if first else silence, first))
    return slices


def _time_of(sample: int, segment: Segment, rate: int) -> float:
    """When in the show that sample of the segment's audio is."""
    for part in without([segment], segment.holes):
        first, last = round(part.start * rate), round(part.end * rate)
        if sample < last - first:
            return max(segment.start, (first + sample) / rate)
        sample -= last - first
    return segment.end


def stitch(slices: Sequence[Slice], rate: int, mp3_rate: int) -> None:
    """Make the piece's file from those of its slices."""
    first, last, target = slices[0], slices[-1], slices[0].piece.target
    if first is last and not first.silence:
        first.target.staged.replace(target.staged)
        return
    clips = [clip_in(each.target.staged) for each in slices]
    silence = round(first.silence * mp3_rate / rate)
    samples = last.first_frame * mp3.frame_samples(mp3_rate) + (clips[-1].samples or 0)
    whole = Clip(_frames(slices, clips), clips[0].lead + silence, samples - silence)
    save_clip(whole, tags_in(first.target.staged), target)


def _frames(slices: Sequence[Slice], clips: Sequence[Clip]) -> Iterator[bytes]:
    done, overlap = 0, _OVERLAP_FRAMES - _UNSETTLED_FRAMES
    for ending, beginning, following in zip(clips, clips[1:], slices[1:], strict=False):
        yield from islice(ending.frames, following.first_frame - done)
        yield from _handed_over(*([*islice(each.frames, overlap)] for each in (ending, beginning)))
        done = following.first_frame + overlap
    yield from clips[-1].frames


def _handed_over(old: list[bytes], new: list[bytes]) -> list[bytes]:
    """Both have the same moments. The old frames make room for what the first new one borrows."""
    for seam in range(_UNSETTLED_FRAMES, min(len(old), len(new))):
        borrowed = mp3.borrowed_by(new[seam], new[:seam])
        if (
            borrowed is not None
            and len(borrowed) <= mp3.borrowed_bytes(old[seam])
            and mp3.windows_of(old[seam - 1]) == mp3.windows_of(new[seam - 1])
            and (lenders := mp3.lending(old[:seam], borrowed))
        ):
            return [*lenders, *new[seam:]]
    raise NoSeamError
