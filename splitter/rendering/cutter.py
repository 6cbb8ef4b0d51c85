"""Make a show's MP3 files: copy what may be copied, encode the rest, and join them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from splitter.analysis.cleaned import Cleaned
from splitter.audio.clips import clip_in, format_of
from splitter.audio.pool import Cores, in_parallel
from splitter.audio.recording import Recording
from splitter.audio.seek_index import SeekIndex
from splitter.rendering.copying import Copier
from splitter.rendering.encoding import Encoder
from splitter.rendering.episode import join
from splitter.rendering.pieces import Episode, Piece
from splitter.values.cutlist import Play
from splitter.values.progress import Tracker
from splitter.values.results import Segment, sounding
from splitter.values.settings import Files


@dataclass(frozen=True)
class Made:
    """`copied` has the final paths of the pieces that were not encoded."""

    copied: set[Path]
    warnings: list[str]


@dataclass(frozen=True)
class Cutter:
    recording: Recording
    seek_index: SeekIndex
    settings: Files
    cores: Cores
    cleaned: Cleaned
    plays: Sequence[Play]
    segments: Sequence[Segment]  # all of the show's, of which only some may need a new file

    def cut(self, pieces: Sequence[Piece], episode: Episode | None, tracker: Tracker) -> Made:
        """Write and check every piece, and then the episode."""
        copying, encoding = tracker.divide([self.settings.copy, 1])
        copied = self._copied(pieces, copying) if self.settings.copy else set()
        rest = [piece for piece in pieces if piece.target.final not in copied]
        warnings = self._encoder.make(rest, encoding)
        if episode:
            files = self._in_one_format(episode, encoding)
            segments = [part.segment for part in episode.parts]
            join([*map(clip_in, files)], segments, format_of(files[0])[0], episode.target, tracker)
        return Made(copied, sorted(warnings))

    @property
    def _encoder(self) -> Encoder:
        shared = self.recording, self.seek_index, self.settings, self.cores, self.cleaned
        return Encoder(*shared, self.plays, sounding(*self.segments))

    def _copied(self, pieces: Sequence[Piece], tracker: Tracker) -> set[Path]:
        copier = Copier(self.recording, self.seek_index, self.settings)

        def copy(piece: Piece, tracker: Tracker) -> Path | None:
            with tracker.holding(self.cores):
                return piece.target.final if copier.copy(piece, tracker) else None

        tasks, weights = [partial(copy, p) for p in pieces], [p.duration for p in pieces]
        return {*filter(None, in_parallel(tasks, weights, self.cores.count, tracker))}

    def _in_one_format(self, episode: Episode, tracker: Tracker) -> list[Path]:
        """The files of its parts. Copies that do not fit the others are encoded, for it alone."""
        files = [part.target.staged for part in episode.parts]
        formats = [*map(format_of, files)]
        wanted, misfits = (self.settings.sample_rate, 1 if self.settings.mono else 2), []
        for number, part in enumerate(episode.parts):
            if formats[number] != wanted and len({*formats}) > 1:
                files[number] = episode.target.staged.with_suffix(f".part{number}.part")
                misfits.append(replace(part, target=replace(part.target, staged=files[number])))
        self._encoder.make(misfits, tracker)
        return files
