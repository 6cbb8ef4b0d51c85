"""From MP3 files to their words and keywords."""

import math
import re
import threading
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

from splitter.audio.pool import Cores
from splitter.textfiles import webvtt
from splitter.textfiles.webvtt import Cue
from splitter.transcription.keywords import (
    MOST_KEYWORDS,
    Rarity,
    keywords,
    suggested_title,
    words_in_text,
)
from splitter.transcription.timing import lies_in, times_of
from splitter.transcription.whisper import listen
from splitter.values.errors import SplitterError
from splitter.values.intervals import Interval, total, within
from splitter.values.progress import Tracker
from splitter.values.results import Segment, Track
from splitter.values.settings import Transcripts

_ONE_AT_A_TIME = threading.Semaphore()  # a model is large, and uses every core
_MOST_ARTISTS = 6
_CONTEXT_SECONDS = 3  # Whisper mishears a few words that stand alone


@dataclass(frozen=True)
class Words:
    """On the clock of a segment's MP3. `missing` is the sound that is still to be transcribed,
    and `times` are those of the words that have just been."""

    cues: Sequence[Cue] = ()
    language: str | None = None
    keywords: tuple[str, ...] = ()
    suggested_title: str | None = None
    missing: Sequence[Interval] = ()
    times: Sequence[Interval] = ()

    def saying(self, cues: Sequence[Cue], *, is_edited: bool = False) -> "Words":
        """With these cues, and with no keyword or title from words that have gone.

        If its own cues may have been `edited`, they are no guide to that.
        """
        if not is_edited and [cue.text for cue in cues] == [cue.text for cue in self.cues]:
            return replace(self, cues=cues)
        text = _text_of(cues)
        left = tuple(keyword for keyword in self.keywords if _is_said(keyword, text))
        title = self.suggested_title and suggested_title(left, text)
        return replace(self, cues=cues, keywords=left, suggested_title=title)


UNHEARD = Words(missing=(Interval(0, math.inf),))


def _is_said(keyword: str, text: str) -> bool:
    if keyword.lower() == keyword.upper():  # a script with no capitals may have no spaces either
        return keyword in text
    return bool(re.search(rf"(?i)(?<!\w){re.escape(keyword)}(?!\w)", text))


def _text_of(cues: Sequence[Cue]) -> str:
    return " ".join(cue.text for cue in cues)


def transcribe(
    work: Sequence[tuple[Segment, Words]],
    tracks: Sequence[Track],
    settings: Transcripts,
    rarity: Rarity,
    cores: Cores,
    tracker: Tracker,
) -> list[Words]:
    """The words of each segment, with what was missing from them."""
    lengths = [total(within(words.missing, Interval(0, s.duration))) for s, words in work]
    parts, whole = tracker.doing("transcribing").divide(lengths), []
    with tracker.holding(_ONE_AT_A_TIME), ExitStack() as turns:
        for _ in range(cores.count):
            turns.enter_context(tracker.holding(cores))
        for (segment, words), part in zip(work, parts, strict=True):
            assert segment.path
            told = replace(settings, names=[*artists_near(segment, tracks), *settings.names])
            whole.append(_completed(words, segment.path, told, rarity, cores.count, part))
    return whole


def artists_near(segment: Segment, tracks: Sequence[Track]) -> list[str]:
    """A host names the records that have just played, and the next."""
    nearest = sorted(tracks, key=lambda t: max(t.start - segment.end, segment.start - t.end))
    return [*dict.fromkeys(track.artist for track in nearest if track.artist)][:_MOST_ARTISTS]


def _completed(
    words: Words, path: Path, settings: Transcripts, rarity: Rarity, threads: int, tracker: Tracker
) -> Words:
    cues, times, language = [*words.cues], list[Interval](), words.language
    fresh, sure = list[Cue](), set[str]()
    try:
        for stretch in words.missing:
            wider = Interval(
                max(0, stretch.start - _CONTEXT_SECONDS), stretch.end + _CONTEXT_SECONDS
            )
            heard, main, unsure = listen(path, settings, threads, tracker, wider, language)
            language = language if words.cues and language else main
            new = [word for word in heard if lies_in([stretch], word)]
            times += times_of(new, gathered := webvtt.cues_of(new))
            cues, fresh = sorted([*cues, *gathered]), [*fresh, *gathered]
            sure |= words_in_text("".join(" " if word in unsure else word.text for word in new))
        excluded = (words_in_text(_text_of(fresh)) - sure) | words_in_text(" ".join(words.keywords))
        more = keywords(_text_of(fresh), language or "en", rarity, excluded)
        phrases = (*words.keywords, *more)[:MOST_KEYWORDS]
    except SplitterError:
        raise
    except Exception as error:  # the hub, the converter and the runtime share no narrower base
        cause = (str(error) or repr(error)).strip().splitlines()[0][:200].rstrip(".")
        raise SplitterError(f"{path}: {settings.model} cannot transcribe it: {cause}.") from error
    return Words(cues, language, phrases, suggested_title(phrases, _text_of(cues)), times=times)
