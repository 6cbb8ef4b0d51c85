"""An ID3 table of contents counts its entries in one byte, which ffmpeg lets run over."""

_MOST_ENTRIES = 255
_HEADER_BYTES = 10
_ORDERED, _TOP_LEVEL = 1, 2


def with_nested_contents(tag: bytes) -> bytes:
    """An ID3v2.3 tag, with a table of tables if it has more chapters than one can list."""
    frames, place = [], _HEADER_BYTES
    while tag[place : place + 1].strip(b"\0"):
        end = place + _HEADER_BYTES + int.from_bytes(tag[place + 4 : place + 8])
        frames.append(tag[place:end])
        place = end
    chapters = [f[_HEADER_BYTES:].partition(b"\0")[0] for f in frames if f.startswith(b"CHAP")]
    if len(chapters) <= _MOST_ENTRIES:
        return tag
    parts = {
        b"toc%d" % first: chapters[first : first + _MOST_ENTRIES]
        for first in range(0, len(chapters), _MOST_ENTRIES)
    }
    tables = [_table(name, _ORDERED, entries) for name, entries in parts.items()]
    others = (frame for frame in frames if not frame.startswith(b"CTOC"))
    body = b"".join([_table(b"toc", _ORDERED | _TOP_LEVEL, [*parts]), *tables, *others])
    return tag[:6] + bytes(len(body) >> shift & 0x7F for shift in (21, 14, 7, 0)) + body


def _table(name: bytes, flags: int, entries: list[bytes]) -> bytes:
    listed = entries[:_MOST_ENTRIES]
    body = name + bytes([0, flags, len(listed)]) + b"".join(entry + b"\0" for entry in listed)
    return b"CTOC" + len(body).to_bytes(4) + bytes(2) + body
