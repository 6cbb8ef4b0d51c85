"""A recording's tags, with the letters that were meant.

ID3v1 and RIFF INFO name no encoding, and ID3v2's "Latin-1" holds any code page.
"""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from splitter.audio.recording import Recording
from splitter.textfiles.encodings import Reading, decode, doubt_about
from splitter.values.errors import RecordingError, os_errors_as
from splitter.values.results import CARRIED_TAGS

DATE_TAGS = ("date", "origination_date", "creation_time")
_ENDS_BYTES = 2**22  # tags lie at a file's start or end, perhaps beyond a picture


def with_readable_tags(recording: Recording, language: str | None) -> Recording:
    readings = {
        key: _reading(text, recording.path, language)
        for key, text in recording.tags.items()
        if key in ("title", *CARRIED_TAGS)
    }
    is_guess = any(reading.is_guess for reading in readings.values())
    return replace(
        recording,
        tags={**recording.tags} | {key: reading.text for key, reading in readings.items()},
        warnings=(doubt_about("Its tags are"),) if is_guess else (),
    )


def _reading(text: str, path: Path | None, language: str | None) -> Reading:
    if text.isascii():
        return Reading(text)
    with suppress(UnicodeEncodeError):
        # If these very bytes are in the file, it was only ffmpeg that took them for Latin-1.
        if path and _holds(path, data := text.encode("latin-1")):
            return decode(data, language)
    return decode(text.encode(errors="surrogateescape"), language)


def _holds(path: Path, data: bytes) -> bool:
    with os_errors_as(RecordingError, path, "cannot be read"), path.open("rb") as file:
        head = file.read(_ENDS_BYTES)
        file.seek(max(len(head), path.stat().st_size - _ENDS_BYTES))
        return b"\0" + data in head + file.read()  # the zero is ID3v2's mark for Latin-1
