"""Turn an MP3 of talk into timed words."""

import math
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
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
from splitter.transcription.languages import by_language
from splitter.transcription.timing import lies_in, middle
from splitter.transcription.whisper_model import converted
from splitter.values.arrays import Floats, Pcm
from splitter.values.errors import SplitterError, import_extra
from splitter.values.intervals import Interval, merged, without
from splitter.values.progress import Tracker
from splitter.values.settings import Transcripts

RATE = 16_000
_PASSAGE_SECONDS = 600  # so much is held in memory at a time
_PAUSE, _TAIL_SECONDS, _SKIPPED_SECONDS = RATE // 5, 0.1, 1.5
_WHOLE = Interval(0, math.inf)
_ALIASES = {"nb": "no", "fil": "tl", "jv": "jw", "iw": "he", "in": "id", "ji": "yi", "mo": "ro",
            "cmn": "zh", "prs": "fa"}  # fmt: skip


class Dictation(NamedTuple):
    """`unsure` words have less than even odds, or are in another language than the main one."""

    words: list[Cue]
    language: str
    unsure: set[Cue]


@lru_cache(maxsize=1)
def _model(name: str, threads: int) -> Any:
    os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")  # its speech detector uses onnxruntime
    runtime = import_extra("faster_whisper", "transcribe")
    return runtime.WhisperModel(
        str(converted(name)), "cpu", compute_type="int8", cpu_threads=threads
    )


def whisper_language(code: str) -> str:
    """Whisper's name for the language of a feed's code, such as `no` for `nb-NO`."""
    language = re.split("[-_]", code.lower())[0]
    return _ALIASES.get(language, language)


def listen(
    path: Path,
    settings: Transcripts,
    threads: int,
    tracker: Tracker,
    stretch: Interval = _WHOLE,
    usual: str | None = None,
) -> Dictation:
    """In the language of the `settings`, or else in those that are heard, most likely the `usual`.

    Whisper is told the `names` of the settings, so that it spells them right.
    """
    model = _model(settings.model, threads)
    given = settings.language and whisper_language(settings.language)
    if not model.model.is_multilingual:
        given = "en"
    elif given and given not in model.supported_languages:
        raise SplitterError(f"{path}: Whisper does not know the language {settings.language}.")
    recording = replace(probe(path, tracker), rate=RATE)
    words, offset, spoken = list[tuple[Cue, float, str]](), stretch.start, Counter[str]()
    seconds = math.ceil(stretch.duration) if stretch.end < math.inf else None
    with Decoder(recording, tracker, offset, exact=bool(offset)) as decoder:
        for passage in _passages(islice(decoder, seconds)):
            phrases = _phrases(passage)
            turns = (
                [(given, phrases)] * bool(phrases)
                if given
                else by_language(model, passage, phrases, usual)
            )
            shares = [len(passage) / RATE * len(turn) / len(phrases) for _, turn in turns]
            rest = max(0, recording.stated_seconds - offset - sum(shares))
            *parts, tracker = tracker.divide([*shares, rest])
            for (usual, turn), part in zip(turns, parts, strict=True):
                spoken[usual] += sum(map(len, turn))
                for word, odds in _words(model, passage, turn, usual, settings.names, part):
                    words.append(
                        (Cue(offset + word.start, offset + word.end, word.text), odds, usual)
                    )
            offset += len(passage) / RATE
    main = max(spoken, key=spoken.__getitem__, default=given or usual or "en")
    unsure = {word for word, odds, language in words if odds < 0.5 or language != main}
    return Dictation([word for word, _, _ in words], main, unsure)


def _phrases(audio: Floats) -> list[range]:
    """The samples in which somebody speaks. In anything else, Whisper would invent words.

    The phrases are short, so that the language can change between any two.
    """
    vad = import_extra("faster_whisper.vad", "transcribe")
    options = vad.VadOptions(threshold=0.35, max_speech_duration_s=3, min_silence_duration_ms=100)
    return [range(each["start"], each["end"]) for each in vad.get_speech_timestamps(audio, options)]


def _words(
    model: Any,
    audio: Floats,
    phrases: Sequence[range],
    language: str,
    names: Sequence[str],
    tracker: Tracker,
) -> Iterator[tuple[Cue, float]]:
    """Each with its probability. The phrases are heard as one, with their pauses shortened."""
    speech = np.concatenate([audio[each.start : each.stop] for each in phrases])
    words = [*_hear(model, speech, language, names, tracker)]
    # Whisper may take a sentence that is like its prompt for written down already.
    gaps = without([Interval(0, len(speech) / RATE)], merged(word for word, _ in words))
    if names and (skipped := [gap for gap in gaps if gap.duration > _SKIPPED_SECONDS]):
        again = _hear(model, speech, language, (), tracker)
        words += (each for each in again if lies_in(skipped, each[0]))
        words.sort(key=lambda each: middle(each[0]))
    ends = np.cumsum([*map(len, phrases)]) / RATE
    for word, probability in words:
        # Whisper begins a word in the pause before it, so its end tells where it belongs.
        index = min(ends.searchsorted(max(word.start, word.end - _TAIL_SECONDS)), len(ends) - 1)
        shift = phrases[index].stop / RATE - float(ends[index])
        start = max(word.start + shift, phrases[index].start / RATE)
        yield Cue(start, max(start, word.end + shift), word.text), probability


def _hear(
    model: Any, speech: Floats, language: str, names: Sequence[str], tracker: Tracker
) -> Iterator[tuple[Cue, float]]:
    sentences, _ = model.transcribe(
        speech,
        language,
        word_timestamps=True,
        condition_on_previous_text=False,  # or one mishearing can repeat for minutes
        hotwords=f"Names: {', '.join(names)}." if names else None,
    )
    for sentence in sentences:
        tracker.check()
        tracker.report(sentence.end * RATE / len(speech))
        yield from (
            (Cue(float(w.start), float(w.end), w.word), w.probability) for w in sentence.words
        )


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
