"""Fetch over http or https. Nothing that a server says can lead to any other scheme."""

import http.client
import re
import ssl
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple
from urllib.parse import SplitResult, unquote_to_bytes, urljoin, urlsplit

import requests
import truststore
import urllib3
from requests.adapters import HTTPAdapter
from requests.auth import HTTPBasicAuth
from urllib3.connection import HTTPConnection, HTTPSConnection

from splitter.values.errors import RecordingError, SettingsError, UnreadableError
from splitter.values.text import without_secrets

STALL_SECONDS = 10
LARGEST_MB = 64  # of a compressed reply, and of one HLS segment
_REDIRECTS = 8
_ANSWERED = (200, 201, 202, 204)  # a monitor may give any of these
_CHUNK_BYTES = 2**16
_ENDLESS_BYTES = 10**9  # a server that must state some length states about this much, or more
_HEADER = re.compile(r"\s*([\w!#$%&'*+.^`|~-]+)\s*:\s*([^\0-\x1f\x7f]*?)\s*", re.ASCII)
_FOR_ANY_HOST = ("user-agent", "referer", "origin", "accept", "accept-language")


class _IcyResponse(http.client.HTTPResponse):
    def _read_status(self) -> tuple[str, int, str]:
        """Shoutcast's first version answers with ICY 200 OK."""
        if self.fp.peek(4).startswith(b"ICY "):
            return "HTTP/1.0", int(self.fp.readline(256)[4:7]), ""
        return super()._read_status()  # type: ignore[misc, no-any-return]


class _Plain(urllib3.HTTPConnectionPool):
    class ConnectionCls(HTTPConnection):
        response_class = _IcyResponse


class _Secure(urllib3.HTTPSConnectionPool):
    class ConnectionCls(HTTPSConnection):
        response_class = _IcyResponse


class _Adapter(HTTPAdapter):
    """It understands Shoutcast, and trusts the certificates that the system does."""

    def init_poolmanager(self, *arguments: Any, **options: Any) -> None:
        super().init_poolmanager(*arguments, **options, ssl_context=_system_trust())
        self.poolmanager.pool_classes_by_scheme = {"http": _Plain, "https": _Secure}

    def proxy_manager_for(self, proxy: str, **options: Any) -> Any:
        return super().proxy_manager_for(proxy, **options, ssl_context=_system_trust())


def _system_trust() -> ssl.SSLContext:
    return truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)


class _Client(requests.Session):
    def get_redirect_target(self, resp: requests.Response) -> None:
        """`Site` follows redirects, as requests would read the whole of their bodies."""


class Answer(NamedTuple):
    """`address` is the one after any redirects. A stream, unlike a file, has no end.

    It may have a title after every `title_interval` bytes.
    """

    address: str
    chunks: Iterator[bytes]
    is_file: bool
    title_interval: int


class Site:
    """The `address`'s password, and any of the `headers` that may be one, go to its host alone.

    Cookies are kept, and returned.
    """

    def __init__(self, address: str, headers: Sequence[str] = ()) -> None:
        self.address, self.name = address, without_secrets(address)
        if not (home := _parts_of(address)):
            raise SettingsError(
                f"{self.name}: not an http or https address. For a file or a pipe, give - and "
                "send it to standard input."
            )
        self._home, self._headers, self._client = home, dict(map(_header, headers)), _Client()
        self._client.headers.update({"User-Agent": "radio-splitter", "Accept-Encoding": "identity"})
        self._client.headers["Icy-MetaData"] = "1"
        for scheme in ("http://", "https://"):
            self._client.mount(scheme, _Adapter())

    @contextmanager
    def open(self, address: str) -> Iterator[Answer]:
        for _ in range(_REDIRECTS):
            with self._as_errors():
                response = self._get(address)
            with response:
                status, headers = response.status_code, response.headers
                if status in _ANSWERED:
                    is_radio = any(key.lower().startswith(("icy-", "ice-")) for key in headers)
                    length = response.raw.length_remaining
                    is_file = length is not None and length < _ENDLESS_BYTES and not is_radio
                    every = headers.get("icy-metaint", "").strip()
                    yield Answer(
                        address,
                        self._chunks(response),
                        is_file,
                        int(every) if every.isdecimal() else 0,
                    )
                    return
                if not 300 <= status < 400 or not headers.get("Location"):
                    kind = UnreadableError if status in (401, 403) else RecordingError
                    raise kind(f"{self.name}: the server answers {status}.")
                address = self.resolved(address, headers["Location"])
        raise RecordingError(f"{self.name}: the server redirects for ever.")

    def fetch(self, address: str, most_mb: int = LARGEST_MB) -> bytes:
        with self.open(address) as answer:
            return self.gather(answer.chunks, most_mb)

    def gather(self, chunks: Iterator[bytes], most_mb: int) -> bytes:
        return b"".join(self._limited(chunks, most_mb))

    def resolved(self, base: str, link: str) -> str:
        with self._as_errors():
            return urljoin(base, link)

    def _get(self, address: str) -> requests.Response:
        if not (parts := _parts_of(address)):
            raise UnreadableError(f"{self.name}: leads to an address that is not http or https.")
        host = parts.netloc.rpartition("@")[2]
        is_home = (parts.scheme, host) == (self._home.scheme, self._home.netloc.rpartition("@")[2])
        owner = self._home if is_home and parts.username is None else parts
        login = None
        if owner.username is not None:
            login = HTTPBasicAuth(*map(unquote_to_bytes, (owner.username, owner.password or "")))
        return self._client.get(
            parts._replace(netloc=host).geturl(),
            headers={k: v for k, v in self._headers.items() if is_home or k in _FOR_ANY_HOST},
            auth=login,
            stream=True,
            timeout=STALL_SECONDS,
            allow_redirects=False,
        )

    def _chunks(self, response: requests.Response) -> Iterator[bytes]:
        def read() -> bytes:
            with self._as_errors():
                return response.raw.read1(_CHUNK_BYTES, decode_content=True)

        is_compressed = response.headers.get("Content-Encoding", "identity") != "identity"
        return self._limited(iter(read, b""), LARGEST_MB) if is_compressed else iter(read, b"")

    def _limited(self, chunks: Iterator[bytes], most_mb: int) -> Iterator[bytes]:
        size = 0
        for chunk in chunks:
            if (size := size + len(chunk)) > most_mb * 2**20:
                raise UnreadableError(f"{self.name}: a reply is over the limit of {most_mb} MB.")
            yield chunk

    @contextmanager
    def _as_errors(self) -> Iterator[None]:
        """In words of our own, as the library's repeat the address and the headers."""
        try:
            yield
        except (OSError, urllib3.exceptions.HTTPError, ValueError) as error:
            raise RecordingError(f"{self.name}: {_cause_of(error)}.") from None


def _cause_of(error: BaseException | None) -> str:
    while error:
        if isinstance(error, TimeoutError):
            return f"nothing came for {STALL_SECONDS} s"
        if isinstance(error, ssl.SSLCertVerificationError):
            return f"its certificate is not trusted: {error.verify_message.rstrip('. ')}"
        if isinstance(error, OSError) and error.strerror:
            return error.strerror.lower()
        error = error.__cause__ or error.__context__
    return "the connection broke"


def _header(line: str) -> tuple[str, bytes]:
    if not (found := _HEADER.fullmatch(line)):
        raise SettingsError('header must be a name and a value, as "User-Agent: VLC".')
    return found[1].lower(), found[2].encode(errors="surrogateescape")


def _parts_of(address: str) -> SplitResult | None:
    try:
        parts = urlsplit(address)
        is_web = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        return None
    return parts if is_web else None
