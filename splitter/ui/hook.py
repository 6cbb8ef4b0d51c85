"""`splitter hook`: JSON in, JSON out, for programs in other languages."""

import json
import math
import os
import sys
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from splitter import __version__
from splitter.api import split
from splitter.archive.manifest_files import manifest_at
from splitter.audio.process import ffmpeg_version
from splitter.pipeline.doubts import lost_talk, save_excerpts, settle
from splitter.textfiles.webvtt import read_cues
from splitter.transcription.whisper_model import check_model
from splitter.ui.signals import stop
from splitter.values.errors import Cancelled, SettingsError, SplitterError
from splitter.values.intervals import Interval
from splitter.values.progress import Tracker
from splitter.values.results import FORMAT, as_data
from splitter.values.settings import Settings, by_field


def hook() -> int:
    """For upload hooks: read one request as JSON on stdin, and print the answer as JSON."""
    try:
        answer, status = _answer(_request()), 0
    except SplitterError as error:
        answer = {"format": FORMAT, "status": "failed", "error": str(error)}
        status = 2 if isinstance(error, SettingsError) else 1
        status = stop.exit_status if isinstance(error, Cancelled) else status
    print(json.dumps(answer))
    return status


def _request() -> dict[str, Any]:
    try:
        request = json.loads(sys.stdin.buffer.read().decode("utf-8-sig", "surrogateescape"))
    except (ValueError, RecursionError) as error:
        raise SettingsError(f"The request is not JSON: {error}.") from None
    if not isinstance(request, dict):
        raise SettingsError("The request must be a JSON object.")
    return request


def _answer(request: dict[str, Any]) -> dict[str, Any]:
    source, out, name, excerpts = map(request.get, ("source", "out", "name", "excerpts"))
    if not isinstance(given := request.get("settings") or {}, dict):
        raise SettingsError('The request\'s "settings" must be a JSON object.')
    settings = Settings(**by_field(given))
    if request.get("check"):
        return _checked(settings)
    if not (source and out) or not all(
        isinstance(text, str) and "\0" not in text
        for text in (source, out, name or "", excerpts or "")
    ):
        raise SettingsError('The request needs "source" and "out" as text.')
    talk, music = _stretches(request, "keep"), _stretches(request, "cut")
    if request.get("detach"):
        _detach()
    result, tracker = split(source, out, settings, name=name, cancel=stop), Tracker.of(None, stop)
    if result.manifest and (talk or music):
        settle(result.manifest, talk, music, tracker)
        result = split(source, out, settings, name=name, cancel=stop)  # which adds the words
    answer = result.to_json() | {"lost": [as_data(each, str) for each in lost_talk(result)]}
    for segment in answer["segments"]:
        cues = read_cues(Path(segment["transcript"])) if segment["transcript"] else []
        segment["text"] = " ".join(cue.text for cue in cues)
    if excerpts and result.manifest and (notes := answer["doubtful"] + answer["lost"]):
        files = save_excerpts(manifest_at(result.manifest), Path(excerpts), tracker)
        for note, file in zip(notes, files, strict=True):
            note["excerpt"] = str(file)
    return answer


def _checked(settings: Settings) -> dict[str, Any]:
    can_transcribe = find_spec("faster_whisper") is not None
    if settings.transcribe and can_transcribe:
        check_model(settings.model)
    facts = {"version": __version__, "ffmpeg": ffmpeg_version(), "transcribe": can_transcribe}
    return {"format": FORMAT, "status": "done", **facts}


def _stretches(request: dict[str, Any], key: str) -> list[Interval]:
    with suppress(TypeError, ValueError, KeyError):
        found = [Interval(float(e["start"]), float(e["end"])) for e in request.get(key) or ()]
        if all(0 <= each.start < each.end < math.inf for each in found):
            return found
    raise SettingsError(f'"{key}" must be a list of objects with "start" and "end", in seconds.')


def _detach() -> None:
    """Let the caller go on, and let go of the sockets that a web server's children inherit."""
    if sys.platform == "win32":
        raise SettingsError("detach does not work on Windows.")
    if os.fork():
        os._exit(0)
    os.setsid()
    os.closerange(3, 2**16)
