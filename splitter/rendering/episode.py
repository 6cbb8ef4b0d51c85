"""Join a show's segments as one episode, frame by frame, so that its talk is encoded only once."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import repeat
from pathlib import Path

from splitter.audio import mp3
from splitter.audio.clips import SETTLING_SAMPLES, Clip, clip_in, save_clip, tags_for
from splitter.audio.encode import Target
from splitter.audio.index import FrameIndex
from splitter.values.errors import OutputError
from splitter.values.progress import Tracker
from splitter.values.results import Segment, playing_seconds


def join(
    clips: Sequence[Clip], segments: Sequence[Segment], rate: int, target: Target, tracker: Tracker
) -> None:
    """Each clip goes to the frame nearest to its segment's place, with silent frames before it."""
    frame, lead = mp3.frame_samples(rate), clips[0].lead
    places = [
        round((lead + (segment.episode_start or 0) * rate - clip.lead) / frame)
        for clip, segment in zip(clips, segments, strict=True)
    ]

    def frames() -> Iterator[bytes]:
        done, last = 0, b""
        for clip, place in zip(clips, places, strict=True):
            tracker.check()
            if done:
                yield from repeat(next(mp3.silent_frames(last)), place - done)
            done = place
            for last in clip.frames:
                done += 1
                yield last

    samples = places[-1] * frame + clips[-1].lead + (clips[-1].samples or 0) - lead
    save_clip(Clip(frames(), lead, samples), tags_for(target, tracker), target)


def clips_of(
    episode: Path, segments: Sequence[Segment], tracker: Tracker
) -> tuple[list[Clip], int]:
    """What an episode has of these segments, and its sample rate."""
    index, clips, lead = FrameIndex(episode, tracker), [], clip_in(episode).lead
    run = index.run_at(0)
    assert run
    rate, frame = run.header.rate, run.header.samples
    for segment in segments:
        start = lead + round((segment.episode_start or 0) * rate)
        samples = min(round(playing_seconds(segment) * rate), run.last * frame - start)
        first = (start - SETTLING_SAMPLES) // frame
        if not (clip := index.clip(first, math.ceil((start + samples) / frame))):
            raise OutputError(f"{episode}: damaged. Delete it, and try again.")
        skipped = start - SETTLING_SAMPLES - first * frame
        clips.append(replace(clip, lead=clip.lead + skipped, samples=samples))
    return clips, rate
