"""From MP3 files to their words and keywords."""

import threading
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from splitter.audio.pool import Cores
from splitter.textfiles import webvtt
from splitter.textfiles.webvtt import Cue
from splitter.transcription.keywords import keywords, suggested_title
from splitter.transcription.whisper import listen
from splitter.values.errors import SplitterError
from splitter.values.progress import Watch
from splitter.values.results import Segment
from splitter.values.settings import Transcripts

_ONE_AT_A_TIME = threading.Semaphore()  # a model is large, and uses every core


@dataclass(frozen=True)
class Words:
    cues: list[Cue]
    language: str | None
    keywords: tuple[str, ...]
    suggested_title: str | None


def transcribe(
    segments: Sequence[Segment], settings: Transcripts, cores: Cores, watch: Watch
) -> list[Words]:
    parts = watch.doing("transcribing").divide([segment.duration for segment in segments])
    words = []
    with watch.holding(_ONE_AT_A_TIME), ExitStack() as turns:
        for _ in range(cores.count):
            turns.enter_context(watch.holding(cores))
        for segment, part in zip(segments, parts, strict=True):
            assert segment.path
            words.append(_heard(segment.path, settings, cores.count, part))
    return words


def _heard(path: Path, settings: Transcripts, threads: int, watch: Watch) -> Words:
    try:
        words, language = listen(path, settings, threads, watch)
        text = "".join(word.text for word in words).strip()
        phrases = keywords(text, language)
    except SplitterError:
        raise
    except Exception as error:  # the hub, the converter and the runtime share no narrower base
        cause = (str(error) or repr(error)).strip().splitlines()[0][:200].rstrip(".")
        raise SplitterError(f"{path}: {settings.model} cannot transcribe it: {cause}.") from error
    return Words(webvtt.cues_of(words), language, phrases, suggested_title(phrases, text))
