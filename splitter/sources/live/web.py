"""Fetch a stream over http or https. Nothing that a server says can lead to any other scheme."""

import http.client
import re
import urllib.request
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple
from urllib.error import URLError
from urllib.parse import SplitResult, quote, unquote, urljoin, urlsplit

from splitter.values.errors import RecordingError, SettingsError, UnreadableError
from splitter.values.text import plain

STALL_SECONDS = 10
_REDIRECTS = 8
_CHUNK_BYTES = 2**16


def shown(address: str) -> str:
    """Without a name and password, and without the query, where a token may be."""
    return plain(re.sub(r"[?#].*", "", re.sub(r"(?<=//).*@", "", address, flags=re.DOTALL)))


class _Response(http.client.HTTPResponse):
    def _read_status(self) -> tuple[str, int, str]:
        """Shoutcast's first version answers with ICY 200 OK."""
        if self.fp.peek(4).startswith(b"ICY "):
            return "HTTP/1.0", int(self.fp.readline(256)[4:7]), ""
        return super()._read_status()  # type: ignore[misc, no-any-return]


class _Connection(http.client.HTTPConnection):
    response_class = _Response


class _Plain(urllib.request.HTTPHandler):
    def http_open(self, request: urllib.request.Request) -> http.client.HTTPResponse:
        return self.do_open(_Connection, request)


class Answer(NamedTuple):
    """`address` is the one after any redirects. A stream, unlike a file, has no length."""

    address: str
    chunks: Iterator[bytes]
    has_length: bool


class Site:
    """The password in the `address` is sent to its own host alone."""

    def __init__(self, address: str) -> None:
        self.address, self.name = address, shown(address)
        if not (home := _parts_of(address)):
            raise SettingsError(
                f"{self.name}: not an http or https address. For a file or a pipe, give - and "
                "send it to standard input."
            )
        self._home = home
        self._opener = urllib.request.OpenerDirector()
        handlers = (urllib.request.ProxyHandler(), _Plain(), urllib.request.HTTPSHandler())
        for handler in handlers:
            self._opener.add_handler(handler)

    @contextmanager
    def opened(self, address: str) -> Iterator[Answer]:
        for _ in range(_REDIRECTS):
            with self._as_errors():
                response = self._opener.open(self._request(address), timeout=STALL_SECONDS)
            with response:
                if response.status == http.HTTPStatus.OK:
                    yield Answer(address, self._chunks(response), response.length is not None)
                    return
                if not 300 <= response.status < 400 or not response.headers["Location"]:
                    kind = UnreadableError if response.status in (401, 403) else RecordingError
                    raise kind(f"{self.name}: the server answers {response.status}.")
                address = urljoin(address, response.headers["Location"])
        raise RecordingError(f"{self.name}: the server redirects for ever.")

    def _request(self, address: str) -> urllib.request.Request:
        if not (parts := _parts_of(address)):
            raise UnreadableError(f"{self.name}: leads to an address that is not http or https.")
        host, headers = parts.netloc.rpartition("@")[2], {"User-Agent": "radio-splitter"}
        is_home = (parts.scheme, host) == (self._home.scheme, self._home.netloc.rpartition("@")[2])
        owner = self._home if is_home and parts.username is None else parts
        if owner.username is not None:
            secret = unquote(f"{owner.username}:{owner.password or ''}")
            headers["Authorization"] = f"Basic {b64encode(secret.encode()).decode()}"
        path = quote(parts._replace(scheme="", netloc="", fragment="").geturl(), "%/:?&=;+,@!$~*")
        return urllib.request.Request(f"{parts.scheme}://{host}{path}", headers=headers)

    def _chunks(self, response: Any) -> Iterator[bytes]:
        with self._as_errors():
            while chunk := response.read1(_CHUNK_BYTES):
                yield chunk
            if response.length:
                raise http.client.IncompleteRead(b"")

    @contextmanager
    def _as_errors(self) -> Iterator[None]:
        """In words of our own where Python's might repeat the address."""
        try:
            yield
        except (OSError, http.client.HTTPException, ValueError) as error:
            cause = error.reason if isinstance(error, URLError) else error
            if isinstance(cause, TimeoutError):
                words = f"nothing came for {STALL_SECONDS} s"
            else:
                words = (getattr(cause, "strerror", None) or "the connection broke").lower()
            raise RecordingError(f"{self.name}: {words}.") from None


def _parts_of(address: str) -> SplitResult | None:
    try:
        parts = urlsplit(address)
        return (
            parts
            if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
            else None
        )
    except ValueError:
        return None
