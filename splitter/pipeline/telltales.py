"""Titles and notes that would give away words which are cut, such as a caller's name."""

import re
from dataclasses import replace

from splitter.archive.archive import Archive
from splitter.archive.manifest import Manifest
from splitter.archive.transcripts import as_aired, words_in
from splitter.transcription.timing import WordTimes, guessed_words
from splitter.values.intervals import Interval, within
from splitter.values.results import sounding


def telltales(archive: Archive, manifest: Manifest, hole: Interval) -> list[str]:
    """Those that a person wrote, and that have a word from the hole which may be private.

    A word that is also said elsewhere in the show, and there in lower case, is a common one.
    """
    cut, common, times = set[str](), set[str](), WordTimes.parse(manifest.word_times)
    for segment, said in words_in(manifest.result).items():
        for cue in as_aired(segment, said.cues):
            spans = times.words_of(cue, sounding(segment)) or [cue] * len(guessed_words(cue))
            for span, text in zip(spans, cue.text.split(), strict=False):
                if within([span], hole):
                    cut |= _terms(text)
                elif text.islower():
                    common |= _terms(text)
    titles = (segment.title for segment in (*manifest.result.segments, *manifest.withdrawn))
    texts = (*titles, archive.decisions().title_of(manifest.identity), manifest.notes)
    return [*dict.fromkeys(text for text in texts if text and _terms(text) & (cut - common))]


def _terms(text: str) -> set[str]:
    """Words of three letters or more, and numbers. A script with no spaces gives pairs of signs."""
    words = re.findall(r"[^\W_]{3,}|\d\d", text.casefold())
    return {*words, *re.findall(r"(?=([\u0e00-\u0eff\u3040-\u9fff\uac00-\ud7af]{2}))", text)}


def remove(archive: Archive, manifest: Manifest, texts: list[str]) -> Manifest:
    """On record. The next look at the show carries it out."""
    result, is_untitled = manifest.result, archive.decisions().title_of(manifest.identity) in texts
    segments, withdrawn = (
        tuple(replace(each, title=None) if each.title in texts else each for each in some)
        for some in (result.segments, manifest.withdrawn)
    )
    untitled = replace(manifest, result=replace(result, segments=segments), withdrawn=withdrawn)
    if untitled != manifest:
        archive.decide("cuts", untitled)
    if is_untitled or manifest.notes in texts:
        notes = "" if manifest.notes in texts else manifest.notes
        archive.decide("notes", untitled, notes=notes, is_untitled=is_untitled)
    return untitled
