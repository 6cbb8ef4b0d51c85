"""Add transcripts to a show that is already cut, in a step that cannot harm its audio."""

import threading
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from splitter.archive.manifest import Manifest, manifests_in
from splitter.archive.naming import stem_asked_for
from splitter.archive.workspace import Workspace, workspace
from splitter.cutting.pool import Cores
from splitter.errors import SettingsError, SplitterError
from splitter.intervals import Interval
from splitter.podcast import webvtt
from splitter.podcast.keywords import keywords, suggested_title
from splitter.podcast.webvtt import Cue
from splitter.podcast.whisper import listen
from splitter.progress import Watch
from splitter.results import Result, Segment
from splitter.settings import WORDS, Settings, adopting, alike

_ONE_AT_A_TIME = threading.Semaphore()  # a model is large, and uses every core


@dataclass(frozen=True)
class Words:
    cues: list[Cue]
    language: str | None
    keywords: tuple[str, ...]
    suggested_title: str | None


WordsByTime = Mapping[Interval, Words]


def words_in(result: Result) -> WordsByTime:
    """The transcripts that can still be read."""
    found = {}
    for s in result.segments:
        with suppress(SettingsError):
            if s.transcript:
                cues = webvtt.read_cues(s.transcript)
                found[_time(s)] = Words(cues, s.language, s.keywords, s.suggested_title)
    return found


def needs_words(manifest: Manifest, settings: Settings) -> bool:
    transcripts = [segment.transcript for segment in manifest.result.segments]
    if not settings.transcribe or not transcripts:
        return False
    whole = all(path and path.exists() for path in transcripts)
    return not whole or not alike(manifest.settings, settings, WORDS)


def transcribe(
    manifest: Manifest, settings: Settings, space: Workspace, cores: Cores, watch: Watch
) -> Manifest:
    """`space` holds the show's lock."""
    result = manifest.result
    words = dict(words_in(result)) if alike(manifest.settings, settings, WORDS) else {}
    missing = [segment for segment in result.segments if _time(segment) not in words]
    parts = watch.doing("transcribing").divide([segment.duration for segment in missing])
    with watch.holding(_ONE_AT_A_TIME), ExitStack() as turns:
        for _ in range(cores.count):
            turns.enter_context(watch.holding(cores))
        for segment, part in zip(missing, parts, strict=True):
            assert segment.path
            words[_time(segment)] = _heard(segment.path, settings, cores.count, part)
    outdated = {name: sha for name, sha in manifest.files.items() if name.endswith(".vtt")}
    space.supersede(outdated)
    revised = replace(
        manifest,
        result=stage_words(result, words, space),
        settings=adopting(manifest.settings, settings, WORDS),
        files={name: sha for name, sha in manifest.files.items() if name not in outdated},
    )
    return revised.commit(space, replacing=True)


def transcribe_later(path: Path, settings: Settings, cores: Cores, watch: Watch) -> None:
    """For the manifest at `path`, which is read again once its show's lock is held."""
    (manifest,) = manifests_in(path)
    with workspace(path.parent, stem_asked_for(manifest), watch) as space:
        (manifest,) = manifests_in(path)
        if needs_words(manifest, settings):
            transcribe(manifest, settings, space, cores, watch)


def _heard(path: Path, settings: Settings, threads: int, watch: Watch) -> Words:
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


def stage_words(result: Result, words: WordsByTime, space: Workspace) -> Result:
    """Write a transcript beside each segment that has words, and beside an episode if all have."""

    def staged(audio: Path, cues: list[Cue]) -> Path:
        name = space.free_name(audio.stem, ".vtt")
        space.stage(name).write_bytes(webvtt.to_text(cues).encode())
        return audio.with_name(name)

    segments, joined, episode_transcript = [], [], None
    for segment in result.segments:
        if (said := words.get(_time(segment))) and segment.path:
            shift = segment.episode_start or 0
            joined += [Cue(cue.start + shift, cue.end + shift, cue.text) for cue in said.cues]
            segment = replace(
                segment,
                transcript=staged(segment.path, said.cues),
                language=said.language,
                keywords=said.keywords,
                suggested_title=said.suggested_title,
            )
        segments.append(segment)
    if result.episode and all(segment.transcript for segment in segments):
        episode_transcript = staged(result.episode, joined)
    return replace(result, segments=tuple(segments), episode_transcript=episode_transcript)


def _time(segment: Segment) -> Interval:
    return Interval(segment.start, segment.end)
