"""The titles that a stream sends with its sound: between its bytes (ICY), or in Ogg's comments."""

import re
from collections.abc import Callable, Iterator

from splitter.textfiles.encodings import decode

_STREAM_TITLE = re.compile(rb"StreamTitle='(.*?)';", re.DOTALL)  # apostrophes are not escaped
_BLOCK_UNIT = 16


def without_titles(
    chunks: Iterator[bytes], every: int, note: Callable[[str], object]
) -> Iterator[bytes]:
    """The audio, after `every` so many bytes of which comes a block. Titles are noted in turn."""
    data, left = b"", every
    for chunk in chunks:
        data += chunk
        while data:
            if left:
                audio, data = data[:left], data[left:]
                left -= len(audio)
                yield audio
            elif len(data) >= (size := 1 + _BLOCK_UNIT * data[0]):
                if found := _STREAM_TITLE.search(data, 1, size):
                    note(decode(found[1], None).text if found[1] else "")
                data, left = data[size:], every
            else:
                break


def title_in(ogg_header: bytes) -> str:
    """As ICY would give it. Each comment comes after its length."""
    values = []
    for key in (b"ARTIST=", b"TITLE="):
        if found := re.search(rb"(?is)(.)\0\0\0" + key, ogg_header):
            end = found.end() - len(key) + found[1][0]
            values.append(ogg_header[found.end() : end].decode(errors="replace"))
    return " - ".join(values)
