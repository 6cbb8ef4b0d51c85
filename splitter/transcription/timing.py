"""When each word was said, so that words follow their sound through any cut."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, groupby, pairwise

from splitter.textfiles.webvtt import Cue
from splitter.values.intervals import Interval, total, within

_INSIDE_SECONDS = 0.04  # so that a word's middle stays in its cue when times are rounded
_GRAZE_SECONDS = 0.5  # how far the pause round a cut may reach into the cue beside it


def middle(interval: Interval) -> float:
    return (interval.start + interval.end) / 2


def lies_in(stretches: Iterable[Interval], interval: Interval) -> bool:
    return any(each.start <= middle(interval) <= each.end for each in stretches)


def times_of(words: Iterable[Cue], cues: Sequence[Cue]) -> list[Interval]:
    """One for each word of the `cues`, which Whisper may give in pieces, as 555 and -0134."""
    pieces, times = (word for word in words if word.text.strip()), list[Interval]()
    for cue in cues:
        for text in cue.text.split():
            found = [next(pieces, cue)]
            while sum(len(piece.text.strip()) for piece in found) < len(text):
                found.append(next(pieces, cue))
            start = min(found[0].start, cue.end - _INSIDE_SECONDS)
            times.append(Interval(start, max(found[-1].end, cue.start + _INSIDE_SECONDS)))
    return times


class WordTimes:
    """On a show's clock. They are kept without the words, so no takedown need touch them."""

    def __init__(self, times: Iterable[Interval]) -> None:
        self.all = sorted(times, key=middle)

    @classmethod
    def parse(cls, text: str) -> "WordTimes":
        """The text has the hundredths of a second from each edge to the next."""
        edges = [edge / 100 for edge in accumulate(map(int, text.split()))]
        return cls(map(Interval, edges[::2], edges[1::2]))

    def __str__(self) -> str:
        edges = [round(100 * edge) for each in self.all for edge in (each.start, each.end)]
        return " ".join(str(later - earlier) for earlier, later in pairwise([0, *edges]))

    def words_of(self, cue: Cue, heard: Sequence[Interval]) -> list[Cue]:
        """Of a cue that was made from the `heard` stretches. None if a correction has changed
        their number, or if the transcript is older than these times."""
        first = bisect_left(self.all, cue.start, key=middle)
        near = self.all[first : bisect_right(self.all, cue.end, key=middle)]
        times, texts = [each for each in near if lies_in(heard, each)], cue.text.split()
        if len(times) != len(texts):
            return []
        return [Cue(t.start, t.end, text) for t, text in zip(times, texts, strict=True)]

    def said_in(
        self,
        kept: Sequence[Interval],
        cues: Iterable[Cue],
        heard: Sequence[Interval],
        withdrawn: Sequence[Interval] = (),
    ) -> Iterator[Cue]:
        """What is left of the cues. One without times goes whole if any of it was `withdrawn`."""
        gone = [part for stretch in heard for part in within(withdrawn, stretch)]
        for cue in cues:
            words = self.words_of(cue, heard)
            runs = [[*run] for stays, run in groupby(words, lambda w: lies_in(kept, w)) if stays]
            if runs == [words] or (not words and _mostly_stays(cue, kept, heard, gone)):
                yield cue
                continue
            for run in runs:
                start, end = max(cue.start, run[0].start), min(cue.end, run[-1].end)
                yield Cue(start, end, " ".join(word.text for word in run))


def _mostly_stays(
    cue: Cue, kept: Sequence[Interval], heard: Sequence[Interval], gone: Sequence[Interval]
) -> bool:
    if total(within(gone, cue)) > _GRAZE_SECONDS or any(lies_in([cue], part) for part in gone):
        return False
    sound = within(heard, cue)
    left = sum(total(within(kept, part)) for part in sound)
    return 2 * left >= total(sound) if sound else lies_in(kept, cue)


def guessed_words(cue: Cue) -> list[Cue]:
    """With times that go by the number of their letters."""
    texts = cue.text.split()
    ends = [*accumulate(len(text) + 1 for text in texts)]
    edges = [cue.start, *(cue.start + cue.duration * end / ends[-1] for end in ends)]
    return [*map(Cue, edges, edges[1:], texts)]
