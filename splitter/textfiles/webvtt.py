"""Transcripts as WebVTT."""

import html
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from splitter.textfiles.encodings import read_text
from splitter.values.errors import SettingsError
from splitter.values.intervals import Interval
from splitter.values.text import plain

_TIME = r"(?:(\d+):)?(\d\d):(\d\d[.,]\d+)"
_TIMING = re.compile(rf"\s*{_TIME}\s*-->\s*{_TIME}")
# WebVTT's own tags. Anything else in angle brackets is what somebody typed, such as <laughs>.
_TAG = r"</?(?:(?:[cibu]|ruby|rt)(?:\.[\w.-]+)?|(?:v|lang)(?:[. \t][^<>\n]*)?|[\d:]+\.\d{3})>"
_LONGEST_CUE_SECONDS = 3.0  # so that a search can tell when a word was said
_LONGEST_GAP_SECONDS = 0.6
_PARAGRAPH_PAUSE_SECONDS, _PARAGRAPH_SECONDS = 1.5, 25
_SENTENCE_ENDS = (".", "?", "!", "。")


@dataclass(frozen=True)
class Cue(Interval):
    text: str


def cues_of(words: Iterable[Cue]) -> list[Cue]:
    """Gather words, each with the space before it, into short phrases."""
    cues: list[Cue] = []
    for word in words:
        last = cues[-1] if cues else None
        if (
            last
            and word.end - last.start <= _LONGEST_CUE_SECONDS
            and word.start - last.end <= _LONGEST_GAP_SECONDS
            and not last.text.endswith(_SENTENCE_ENDS)
        ):
            cues[-1] = Cue(last.start, word.end, last.text + word.text)
        elif word.text.strip():
            cues.append(Cue(word.start, max(word.end, word.start + 0.01), word.text.lstrip()))
    return cues


def paragraphs_of(cues: Iterable[Cue]) -> Iterator[list[Cue]]:
    """Each ends with a sentence, at a pause or when it is long. With no full stop, it goes on."""
    paragraph: list[Cue] = []
    for cue in cues:
        if paragraph:
            pause, length = cue.start - paragraph[-1].end, cue.start - paragraph[0].start
            patience = 1 if paragraph[-1].text.endswith(_SENTENCE_ENDS) else 3
            if (
                pause > patience * _PARAGRAPH_PAUSE_SECONDS
                or length > patience * _PARAGRAPH_SECONDS
            ):
                yield paragraph
                paragraph = []
        paragraph.append(cue)
    if paragraph:
        yield paragraph


def to_text(cues: Iterable[Cue]) -> str:
    blocks = (
        f"{_stamp(cue.start)} --> {_stamp(cue.end)}\n{html.escape(plain(cue.text), quote=False)}\n"
        for cue in cues
    )
    return "\n".join(["WEBVTT\n", *blocks])


def _stamp(seconds: float) -> str:
    minutes, milliseconds = divmod(round(seconds * 1000), 60_000)
    return f"{minutes // 60:02}:{minutes % 60:02}:{milliseconds / 1000:06.3f}"


def for_players(path: Path) -> str:
    """A corrected file with its layout and its notes, but with no brackets that a player drops."""
    return re.sub(f"(?!{_TAG})<", "&lt;", read_text(path).text.lstrip())


def read_cues(path: Path) -> list[Cue]:
    """Staff may have corrected the words, in any editor."""
    text = read_text(path).text
    if not text.lstrip().startswith("WEBVTT"):
        raise SettingsError(f"{path}: not a WebVTT file.")
    timed: list[tuple[list[float], list[str]]] = []
    is_open = False
    for number, line in enumerate(text.split("\n"), 1):
        if timing := _TIMING.match(line):
            timed.append(([float(n.replace(",", ".")) for n in timing.groups("0")], []))
            is_open = True
        elif "-->" in line and not is_open:
            raise SettingsError(
                f"{path}, line {number}: expected times as 00:01.000 --> 00:02.500."
            )
        elif not line.strip():
            is_open = False
        elif is_open:
            timed[-1][1].append(html.unescape(re.sub(_TAG, "", line)).strip())
    return [
        Cue(h * 3600 + m * 60 + s, h2 * 3600 + m2 * 60 + s2, plain(" ".join(lines)))
        for (h, m, s, h2, m2, s2), lines in timed
    ]
