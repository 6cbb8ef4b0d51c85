"""Turn an MP3 of talk into timed words."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from splitter.audio.decode import Decoder
from splitter.audio.mixing import Mono
from splitter.audio.probing import probe
from splitter.textfiles.webvtt import Cue
from splitter.transcription.whisper_model import converted
from splitter.values.arrays import Floats, Pcm
from splitter.values.errors import SplitterError, import_extra
from splitter.values.intervals import Interval
from splitter.values.progress import Tracker
from splitter.values.settings import Transcripts

RATE = 16_000
_PASSAGE_SECONDS = 600  # so much is held in memory at a time
_PAUSE = RATE // 5
_WHOLE = Interval(0, math.inf)
_ALIASES = {"nb": "no", "fil": "tl", "jv": "jw", "iw": "he", "in": "id", "ji": "yi", "mo": "ro",
            "cmn": "zh", "prs": "fa"}  # fmt: skip


class Dictation(NamedTuple):
    """`unsure` are those of the words that Whisper gave less than even odds."""

    words: list[Cue]
    language: str
    unsure: set[Cue]


@lru_cache(maxsize=1)
def _model(name: str, threads: int) -> Any:
    runtime = import_extra("faster_whisper", "transcribe")
    return runtime.WhisperModel(
        str(converted(name)), "cpu", compute_type="int8", cpu_threads=threads
    )


def whisper_language(code: str) -> str:
    """Whisper's name for the language of a feed's code, such as `no` for `nb-NO`."""
    language = re.split("[-_]", code.lower())[0]
    return _ALIASES.get(language, language)


def listen(
    path: Path, settings: Transcripts, threads: int, tracker: Tracker, stretch: Interval = _WHOLE
) -> Dictation:
    """The language is that of `settings`, or else the one heard."""
    model = _model(settings.model, threads)
    language = settings.language and whisper_language(settings.language)
    if language and model.model.is_multilingual and language not in model.supported_languages:
        raise SplitterError(f"{path}: Whisper does not know the language {settings.language}.")
    recording = replace(probe(path, tracker), rate=RATE)
    odds, offset = list[tuple[Cue, float]](), stretch.start
    seconds = math.ceil(stretch.duration) if stretch.end < math.inf else None
    with Decoder(recording, tracker, offset, exact=bool(offset)) as decoder:
        for passage in _passages(islice(decoder, seconds)):
            # Without the text before it as a prompt, one mishearing cannot repeat for minutes.
            phrases, heard = model.transcribe(
                passage, language, word_timestamps=True, condition_on_previous_text=False
            )
            for phrase in phrases:
                tracker.check()
                tracker.report((offset + phrase.end) / max(recording.stated_seconds, 1))
                odds += [
                    (Cue(offset + w.start, offset + w.end, w.word), w.probability)
                    for w in phrase.words
                ]
            language, offset = heard.language, offset + len(passage) / RATE
    unsure = {word for word, probability in odds if probability < 0.5}
    return Dictation([word for word, _ in odds], language or "en", unsure)


def _passages(seconds: Iterable[Pcm]) -> Iterator[Floats]:
    """Mono audio, divided in the quietest moment near each passage's end."""
    blocks: list[Floats] = []
    mono = Mono(RATE)
    for block in seconds:
        blocks.append(mono(block))
        if len(blocks) > _PASSAGE_SECONDS and len(block) == RATE:
            audio, reach = np.concatenate(blocks), 10 * RATE
            quietest = np.square(audio[-reach:]).reshape(-1, _PAUSE).sum(axis=1).argmin()
            cut = len(audio) - reach + int(quietest) * _PAUSE + _PAUSE // 2
            yield audio[:cut]
            blocks = [audio[cut:]]
    if blocks:
        yield np.concatenate(blocks)
