"""`splitter hook`: JSON in, JSON out, for programs in other languages."""

import json
import os
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from splitter import __version__
from splitter.api import split
from splitter.archive.manifest_files import manifest_at
from splitter.audio.process import ffmpeg_version
from splitter.pipeline.doubts import save_excerpts
from splitter.textfiles.webvtt import read_cues
from splitter.ui.signals import stop
from splitter.values.errors import Cancelled, SettingsError, SplitterError
from splitter.values.progress import Tracker
from splitter.values.results import FORMAT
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
    if request.get("check"):
        return {
            "format": FORMAT,
            "status": "done",
            "version": __version__,
            "ffmpeg": ffmpeg_version(),
            "transcribe": find_spec("faster_whisper") is not None,
        }
    source, out, name, excerpts = map(request.get, ("source", "out", "name", "excerpts"))
    settings = request.get("settings") or {}
    if not (source and out and isinstance(settings, dict)) or not all(
        isinstance(text, str) and "\0" not in text
        for text in (source, out, name or "", excerpts or "")
    ):
        raise SettingsError(
            'The request needs "source" and "out" as text, and may have "settings".'
        )
    chosen = Settings(**by_field(settings))
    if request.get("detach"):
        _detach()
    result = split(str(source), str(out), chosen, name=name, cancel=stop)
    answer = result.to_json()
    for segment in answer["segments"]:
        cues = read_cues(Path(segment["transcript"])) if segment["transcript"] else []
        segment["text"] = " ".join(cue.text for cue in cues)
    if excerpts and result.doubtful and result.manifest:
        files = save_excerpts(manifest_at(result.manifest), Path(excerpts), Tracker.of(None, stop))
        for doubt, file in zip(answer["doubtful"], files, strict=True):
            doubt["excerpt"] = str(file)
    return answer


def _detach() -> None:
    """Let the caller go on, and let go of the sockets that a web server's children inherit."""
    if sys.platform == "win32":
        raise SettingsError("detach does not work on Windows.")
    if os.fork():
        os._exit(0)
    os.setsid()
    os.closerange(3, 2**16)
