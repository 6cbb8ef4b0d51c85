"""Encode pieces on all the cores, and check each."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from typing import TypeVar

import numpy as np

from splitter.analysis.cleaned import Cleaned
from splitter.audio.encode import encode
from splitter.audio.levels import Levels
from splitter.audio.mixing import Mono
from splitter.audio.pool import Cores, in_parallel
from splitter.audio.reader import Reader
from splitter.audio.recording import Recording
from splitter.audio.seek_index import SeekIndex
from splitter.rendering.check import check
from splitter.rendering.leveller import Voiced, hear, level, loudness_of_talk
from splitter.rendering.loudness import Normaliser, reading_of
from splitter.rendering.meter import SILENT_LUFS, Meter, Profile
from splitter.rendering.pieces import Piece
from splitter.rendering.schedule import longest_job_first, shares
from splitter.rendering.slices import NoSeamError, Slice, slices_of, stitch
from splitter.rendering.sound import Sound, headroom
from splitter.values.arrays import Pcm
from splitter.values.cutlist import Play
from splitter.values.intervals import Interval, without
from splitter.values.progress import Tracker
from splitter.values.settings import Files, changes_gain

T = TypeVar("T")
_ATTEMPTS = 6


@dataclass
class _Take:
    """A piece in the making. With a `normaliser`, each slice is profiled, and later metered."""

    slices: list[Slice]
    normaliser: Normaliser | None = None
    gain_db: float = 0
    profiles: list[Profile] = field(default_factory=list)
    meters: list[Meter] = field(default_factory=list)


@dataclass(frozen=True)
class _Job:
    take: _Take
    number: int

    @property
    def slice(self) -> Slice:
        return self.take.slices[self.number]

    @property
    def duration(self) -> float:
        return self.slice.duration


@dataclass(frozen=True)
class Encoder:
    recording: Recording
    seek_index: SeekIndex
    settings: Files
    cores: Cores
    cleaned: Cleaned
    plays: Sequence[Play]
    talk: Sequence[Interval]  # of the whole show

    def make(self, pieces: Sequence[Piece], tracker: Tracker, *, sliced: bool = True) -> list[str]:
        """Returns the warnings."""
        rates = self.recording.rate, self.settings.sample_rate
        counts = shares([piece.duration for piece in pieces], self.cores.count if sliced else 1)
        takes = [_Take(slices_of(p, n, *rates)) for p, n in zip(pieces, counts, strict=True)]
        warnings = []
        if changes_gain(self.settings):
            warnings = self._normalise(takes, tracker)
        else:
            self._on_each_slice(takes, self._encode, tracker)
        for take in takes:
            try:
                stitch(take.slices, *rates)
            except NoSeamError:
                self.make([take.slices[0].piece], tracker, sliced=False)
        return warnings

    def _normalise(self, takes: list[_Take], tracker: Tracker) -> list[str]:
        """One encoding nearly always does. The MP3 is measured all the same."""
        listening, encoding = tracker.divide([1, 8])
        talk_lufs = loudness_of_talk(self.seek_index.levels, self.talk)
        lufs, warnings = self.settings.loudness_lufs or talk_lufs, []
        for take, heard in self._on_each_slice(takes, self._profile, listening):
            take.profiles = profiles = [profile for profile, _ in heard]
            if self.settings.level:
                level([part.start for part in take.slices], heard, talk_lufs)
            if reading_of(profiles)[0] > SILENT_LUFS:
                take.normaliser = Normaliser(lufs)
            else:
                name = take.slices[0].target.final.name
                warnings.append(f"{name} is too short or too quiet to be brought to a loudness.")
        for _ in range(_ATTEMPTS):
            for take in takes:
                take.gain_db = take.normaliser.gain_db(take.profiles) if take.normaliser else 0
            for take, meters in self._on_each_slice(takes, self._encode, encoding):
                take.meters, take.normaliser = (
                    meters,
                    take.normaliser and take.normaliser.corrected(meters),
                )
            takes = [take for take in takes if take.normaliser]
        return warnings + [
            f"{take.slices[0].target.final.name} could not be brought to {lufs:g} LUFS. "
            f"It is at {reading_of(take.meters)[0]:.1f}, or its peaks are too high."
            for take in takes
        ]

    def _on_each_slice(
        self, takes: Sequence[_Take], work: Callable[[_Job, Sound, Tracker], T], tracker: Tracker
    ) -> list[tuple[_Take, list[T]]]:
        """One queue to a core."""
        jobs = [_Job(take, number) for take in takes for number in range(len(take.slices))]
        results: dict[tuple[int, int], T] = {}

        def work_through(queue: list[_Job], tracker: Tracker) -> None:
            queue = sorted(queue, key=lambda job: job.slice.stretch.start)  # read only forwards
            parts = tracker.divide([job.duration for job in queue])
            with (
                tracker.holding(self.cores),
                Reader(self.recording, self.seek_index, tracker) as reader,
            ):
                sound = Sound(
                    reader, self.plays, self.cleaned, amplified=changes_gain(self.settings)
                )
                for job, part in zip(queue, parts, strict=True):
                    result = reader.attempt(partial(work, job, sound, part))
                    results[id(job.take), job.number] = result

        queues = longest_job_first(jobs, self.cores.count)
        loads = [sum(job.duration for job in queue) for queue in queues]
        tasks = [partial(work_through, queue) for queue in queues]
        list(in_parallel(tasks, loads, self.cores.count, tracker))
        return [(t, [results[id(t), n] for n in range(len(t.slices))]) for t in takes]

    def _profile(self, job: _Job, sound: Sound, tracker: Tracker) -> Voiced:
        rate, audio = self.recording.rate, self._audio(job.slice, sound, tracker)
        return (
            hear(audio, rate) if self.settings.level else Voiced(Profile(rate, audio), np.zeros(0))
        )

    def _encode(self, job: _Job, sound: Sound, tracker: Tracker) -> Meter:
        take, part, rate = job.take, job.slice, self.recording.rate
        audio, sent = self._audio(part, sound, tracker), Levels(rate)
        if take.normaliser:
            audio = take.normaliser.applied(audio, take.profiles[job.number], take.gain_db)
        silence = np.zeros((part.silence, 1 if self.settings.mono else 2), np.float32)
        encode(sent.noting(chain([silence], audio)), rate, part.target, self.settings, tracker)
        # The reader has held what was sent against the analyser's landmarks, second by second.
        meter = Meter(self.settings.sample_rate)
        check(part.target, sent, self.settings, tracker, [meter.note] if take.normaliser else [])
        return meter

    def _audio(self, part: Slice, sound: Sound, tracker: Tracker) -> Iterator[Pcm]:
        segment, rate, done = part.piece.segment, self.recording.rate, 0.0
        mono = Mono(rate) if self.settings.mono else None
        sounding = without([segment], segment.holes)
        gain = headroom(np.concatenate([self.seek_index.peaks(each) for each in sounding]))
        for block in filter(len, sound.of(part.stretch)):
            lowered = block if gain == 1 else block * gain
            yield mono(lowered)[:, None] if mono else lowered
            done += len(block) / rate
            tracker.report(done / part.duration)
