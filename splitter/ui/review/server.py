"""Serve the review pages to this machine's browser, and to nobody else."""

import json
import secrets
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qsl

from splitter.archive.manifest import manifest_at
from splitter.ui.review.actions import Review
from splitter.values.errors import SplitterError, os_errors_as

_PAGE = Path(__file__).with_name("page")
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'self'; img-src data:; media-src blob:; "
    "frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_LARGEST_REQUEST_BYTES = 2**22

Answer = tuple[str, bytes]


class _Server(ThreadingHTTPServer):
    def __init__(self, review: Review, port: int) -> None:
        super().__init__(("127.0.0.1", port), _Handler)
        self.review, self.token = review, secrets.token_urlsafe(24)
        self.hosts = [f"{name}:{self.server_port}" for name in ("127.0.0.1", "localhost")]


class _Handler(BaseHTTPRequestHandler):
    server: _Server
    timeout = 30

    def do_GET(self) -> None:
        self._respond(self._get)

    def do_POST(self) -> None:
        self._respond(self._post)

    def log_message(self, *_: object) -> None:
        """Say nothing: each address holds the token."""

    def _get(self, address: str, query: dict[str, str]) -> Answer:
        review = self.server.review
        if review.inbox and address in ("", "inbox"):
            return _json(review.listing()) if address else _file("inbox.html")
        if review.inbox and address == "status":
            return _json(review.inbox.status())
        name = address.rpartition("/")[2]
        if name == "show":
            return _json(self._show(address))
        if name == "progress":
            return _json(review.session(self._manifest(address)).saved_fraction)
        if name not in ("audio", "doubt"):
            return _file(name or "index.html")
        start, end = (float(query.get(key, "")) for key in ("start", "end"))
        if name == "doubt":
            return "audio/wav", review.doubt(self._manifest(address), start, end)
        session = review.session(self._manifest(address))
        return "application/octet-stream", session.audio(start, end, cleaned="cleaned" in query)

    def _post(self, address: str, query: dict[str, str]) -> Answer:
        review, manifest = self.server.review, self._manifest(address)
        length = int(self.headers.get("Content-Length", ""))
        if not 0 < length <= _LARGEST_REQUEST_BYTES:
            raise ValueError("too long")
        review.act(address.rpartition("/")[2], manifest, json.loads(self.rfile.read(length)))
        if review.inbox and "row" in query:
            return _json(review.shown(manifest, review.inbox.row(manifest_at(manifest))))
        return _json(self._show(address))

    def _manifest(self, address: str) -> Path:
        """In an inbox, all that concerns one show lies under its key."""
        review = self.server.review
        return review.inbox.path_of(address.rpartition("/")[0]) if review.inbox else review.place

    def _show(self, address: str) -> dict[str, object]:
        review, manifest = self.server.review, self._manifest(address)
        return review.shown(manifest, review.session(manifest).show()) | {
            "has_inbox": bool(review.inbox)
        }

    def _respond(self, route: Callable[[str, dict[str, str]], Answer]) -> None:
        path, _, query = self.path.partition("?")
        token, _, name = path[1:].partition("/")
        if not self._is_allowed(token):
            self._refuse(HTTPStatus.FORBIDDEN)
            return
        try:
            self._send(HTTPStatus.OK, route(name, dict(parse_qsl(query))))
        except SplitterError as error:
            self._refuse(HTTPStatus.CONFLICT, str(error))
        except FileNotFoundError:
            self._refuse(HTTPStatus.NOT_FOUND)
        except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError):
            self._refuse(HTTPStatus.BAD_REQUEST)

    def _is_allowed(self, token: str) -> bool:
        """The host is checked against DNS rebinding, and the origin against other sites."""
        host = self.headers.get("Host")
        return (
            secrets.compare_digest(token.encode(), self.server.token.encode())
            and host in self.server.hosts
            and self.headers.get("Origin") in (None, f"http://{host}")
        )

    def _refuse(self, status: HTTPStatus, error: str = "") -> None:
        self._send(status, _json({"error": error or status.phrase}))

    def _send(self, status: HTTPStatus, answer: Answer) -> None:
        kind, body = answer
        with suppress(OSError):  # the page has moved on
            self.send_response(status)
            for key, value in (
                _HEADERS | {"Content-Type": kind, "Content-Length": len(body)}
            ).items():
                self.send_header(key, str(value))
            self.end_headers()
            self.wfile.write(body)


def _file(name: str) -> Answer:
    if not (file := {file.name: file for file in _PAGE.iterdir()}.get(name)):
        raise FileNotFoundError
    return f"{_TYPES[file.suffix]}; charset=utf-8", file.read_bytes()


def _json(value: object) -> Answer:
    return "application/json", json.dumps(value).encode()


@contextmanager
def serving(
    place: Path, source: Path | None = None, port: int = 0, config: Path | None = None
) -> Iterator[str]:
    """Gives the address of a manifest's page, or of a folder's inbox."""
    with Review(place, source, config) as review:
        with os_errors_as(SplitterError, f"port {port}", "cannot be used"):
            server = _Server(review, port)
        with server:
            threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
            try:
                yield f"http://{server.hosts[0]}/{server.token}/"
            finally:
                server.shutdown()
