"""The addresses that a playlist names: M3U, PLS, XSPF, ASX, or the master playlist of HLS."""

import codecs
import re
from typing import Any
from xml.sax.saxutils import unescape

from splitter.values.errors import RecordingError

LARGEST_MB = 4
TELLING_BYTES = 2048  # longer than any frame of silence, which may be all letters
_MOST_ENTRIES = 16
_WIDE = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_LINE = re.compile(r"(?:(?:File|Ref)\d+ ?= ?)?((?![#;\[]|\w+ ?=)\S.*)", re.IGNORECASE)
_ELEMENT = re.compile(
    r"""<location>\s{0,99}(?:<!\[CDATA\[)?([^<>\s]+?)(?:\]\]>)?\s{0,99}</
    | <(?:entry)?ref\s{1,99}href\s?=\s?["']([^"'<>]+)""",
    re.IGNORECASE | re.VERBOSE,
)


def is_playlist(head: bytes) -> bool:
    """Or any other text."""
    is_wide = head.startswith(_WIDE) and head.count(0) > len(head) / 3
    return is_wide or (bool(head) and not re.search(rb"[\0-\x08\x0e-\x19\xff]", head))


def text_of(data: bytes) -> str:
    return data.decode("utf-16" if data.startswith(_WIDE) else "utf-8-sig", "replace")


def has_segments(text: str) -> bool:
    return "#EXT-X-TARGETDURATION" in text


def entries_in(text: str, name: str) -> list[str]:
    """The best first. The others are spares."""
    if "#EXT-X-STREAM-INF" in text:
        entries = _renditions(parsed_hls(text, name))
    elif text.lstrip().startswith("<"):
        entries = [unescape(xspf or asx).strip() for xspf, asx in _ELEMENT.findall(text)]
    else:
        entries = [found[1] for line in text.splitlines() if (found := _LINE.match(line.strip()))]
    return [*dict.fromkeys(entries)][:_MOST_ENTRIES]


def _renditions(master: Any) -> list[str]:
    """A rendition with no address of its own lies in the variant (RFC 8216, 4.3.4.2.1)."""

    def audio_of(variant: Any) -> str:
        group = variant.stream_info.audio
        audio = [each for each in master.media if each.type == "AUDIO" and each.group_id == group]
        default = min(audio, key=lambda each: each.default != "YES", default=variant)
        return str(default.uri or variant.uri)

    best_first = sorted(master.playlists, key=lambda each: -(each.stream_info.bandwidth or 0))
    return [*map(audio_of, best_first)]


def parsed_hls(text: str, name: str) -> Any:
    import m3u8

    try:
        return m3u8.M3U8(text)
    except Exception as error:  # its parser has no error of its own for most faults
        raise RecordingError(f"{name}: the playlist cannot be read.") from error
