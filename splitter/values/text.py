"""Users' text, as we show it back."""

import re
import shlex
import sys

_UNDECODED = "[\udc80-\udcff]"


def _as_western(text: str) -> str:
    """With the bytes that were not UTF-8 read in the western code page."""
    return re.sub(_UNDECODED, lambda b: bytes([ord(b[0]) % 256]).decode("cp1252", "replace"), text)


def plain(text: str) -> str:
    """One line that is safe in a terminal, a tag or XML: no controls, no undecodable bytes."""
    if text.isprintable():
        return text
    # Under the C locale, Python leaves even good UTF-8 undecoded.
    readable = _as_western(re.sub(f"{_UNDECODED}+", _as_utf_8, text))
    return re.sub("[\0-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]+", " ", readable)


def _as_utf_8(run: re.Match[str]) -> str:
    return run[0].encode(errors="surrogateescape").decode(errors="surrogateescape")


def is_address(text: str) -> bool:
    """As against a path."""
    return bool(re.match(r"[A-Za-z][\w+.-]+://", text))


def without_secrets(address: str) -> str:
    """Without a name and password, and without the query, where a token may be."""
    return plain(re.sub(r"[?#].*", "", re.sub(r"(?<=//).*@", "", address, flags=re.DOTALL)))


def clock_time(seconds: float) -> str:
    """`4:05`, or `1:04:05` from an hour on."""
    minutes, second = divmod(round(seconds), 60)
    hours, minute = divmod(minutes, 60)
    return f"{hours}:{minute:02}:{second:02}" if hours else f"{minute}:{second:02}"


def roughly(seconds: float) -> str:
    for unit, name in ((24 * 3600, "days"), (3600, "hours"), (60, "minutes")):
        if seconds >= 2 * unit:
            return f"{seconds // unit:.0f} {name}"
    return "a minute"


def address_safe(name: str) -> str:
    """In the letters that every podcast service accepts in an address."""
    if re.fullmatch(r"[A-Za-z0-9_][\w.-]*", name, re.ASCII):
        return name
    from anyascii import anyascii

    words = re.findall(
        r"[A-Za-z0-9_]+(?:[.-][A-Za-z0-9_]+)*", anyascii(plain(name)).replace("'", "")
    )
    safe = "-".join(words) or "show"
    return safe if len(safe) <= 220 else f"{safe[:190]}-{safe[-29:]}"  # the end tells names apart


def quoted(path: object) -> str:
    """For a command that the user may paste into a shell."""
    text = plain(str(path))
    return f'"{text}"' if sys.platform == "win32" else shlex.quote(text)
