"""Take a fingerprint of withdrawn talk, and listen for it in a file."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

from splitter.analysis.matching.fingerprints import Fingerprint, FingerprintMatcher, fingerprint_of
from splitter.analysis.matching.outlines import outline_of
from splitter.archive.decision import Decision
from splitter.archive.manifest import Manifest
from splitter.archive.withdrawn import kept_path
from splitter.audio.decode import Decoder
from splitter.audio.probing import probe
from splitter.pipeline.revisiting import open_reader
from splitter.values.arrays import Pcm
from splitter.values.errors import RecordingError, UnreadableError
from splitter.values.intervals import Interval, shifted, within
from splitter.values.progress import Tracker
from splitter.values.results import Segment, playing_seconds

_RATE, _CONTEXT_SECONDS = 16_000, 5


def sign(
    takedown: Decision, manifest: Manifest, tracker: Tracker, source: Path | None
) -> Decision | None:
    """From the recording, or else from the show's own files. None with neither."""
    talk = [segment for segment in takedown.segments if within(takedown.stretches, segment)]
    if takedown.is_hole:
        talk = [Segment(p.start, p.end) for p in within(talk, _recognisable(*takedown.stretches))]
    talk = [*shifted(talk, takedown.shift_to(manifest.recordings) or 0)]
    try:
        with open_reader(manifest, source, tracker) as reader:
            text = reader.attempt(lambda: fingerprint_of(map(reader.read, talk), reader.rate))
    except RecordingError:
        names = {segment.path.name for segment in talk if segment.path}
        ours = (*manifest.result.segments, *manifest.withdrawn)
        found = (_audio_of(s, manifest, tracker) for s in ours if s.path and s.path.name in names)
        if not (stretches := [*filter(None, found)]):
            return None
        text = fingerprint_of(stretches, _RATE)
    outline = outline_of(manifest.overview, talk)
    return Decision(kind="signature", about=takedown.id, signature=text, outline=outline)


def _recognisable(hole: Interval) -> Interval:
    """A few words alone cannot be known in a repeat. With the talk round them, they can."""
    context = _CONTEXT_SECONDS * (hole.duration < 2 * _CONTEXT_SECONDS)
    return Interval(hole.start - context, hole.end + context)


def _audio_of(segment: Segment, manifest: Manifest, tracker: Tracker) -> Iterator[Pcm] | None:
    """From its MP3, or else from its part of the episode, whether or not they are hidden yet."""
    assert segment.path
    listed = segment in manifest.result.segments
    for file in (*[segment.path] * listed, kept_path(manifest, segment.path, segment)):
        if file.exists():
            return _decode(file, tracker)
    episode, start = manifest.result.episode, segment.episode_start or 0
    for file in (episode, kept_path(manifest, episode)) if episode and listed else ():
        if file.exists():
            end = math.ceil(start + playing_seconds(segment))
            return islice(_decode(file, tracker), math.floor(start), end)
    return None


def _decode(file: Path, tracker: Tracker) -> Iterator[Pcm]:
    """A second at a time. What an edit has made unreadable holds no talk."""
    with (
        suppress(UnreadableError),
        Decoder(replace(probe(file, tracker), rate=_RATE), tracker) as decoder,
    ):
        yield from decoder


def listen(file: Path, takedown: Decision, tracker: Tracker) -> list[Interval]:
    matcher = FingerprintMatcher([Fingerprint(takedown.id, takedown.signature)], _RATE, tracker)
    for block in _decode(file, tracker):
        matcher.feed(block)
    return matcher.places().get(takedown.id, [])
