"""Serve the review pages: to this machine's browser, or to staff who sign in."""

import logging
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from wsgiref.types import WSGIApplication

from waitress import wasyncore
from waitress.server import create_server

from splitter.station.staff import read_accounts
from splitter.ui.review.gates import StaffGate, behind_token
from splitter.ui.review.review import Review
from splitter.ui.review.routes import LARGEST_REQUEST_BYTES, application
from splitter.values.errors import SettingsError, SplitterError, os_errors_as
from splitter.values.text import quoted

_THREADS, _CONNECTIONS = 24, 300
_TICK_SECONDS = 0.05


@contextmanager
def serving(
    place: Path, source: Path | None = None, port: int = 0, config: Path | None = None
) -> Iterator[str]:
    """Gives the secret address of a manifest's page, or of a folder's inbox."""
    with Review(place, source, config) as review:
        app, path = behind_token(application(review))
        with _listening(app, review, "127.0.0.1", port) as address:
            yield address + path


@contextmanager
def serving_staff(
    archive: Path, host: str, port: int, source: Path | None = None, config: Path | None = None
) -> Iterator[str]:
    """Gives the address of the sign-in to an archive's inbox."""
    if not archive.is_dir():
        raise SettingsError(f"{archive}: not a folder. --listen serves a whole archive.")
    if not read_accounts(archive):
        raise SettingsError(
            f"{archive}: nobody could sign in. First run: "
            f"splitter staff add NAME --archive {quoted(archive)}"
        )
    with Review(archive, source, config) as review:
        StaffGate(app := application(review), archive)
        with _listening(app, review, host, port) as address:
            yield f"{address}/"


@contextmanager
def _listening(app: WSGIApplication, review: Review, host: str, port: int) -> Iterator[str]:
    family, name = (socket.AF_INET6, f"[{host}]") if ":" in host else (socket.AF_INET, host)
    with os_errors_as(SplitterError, f"{name}:{port}", "cannot be used"):
        listener = socket.create_server((host, port), family=family)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a moment's wait is no news
    channels, stopped = dict[int, Any](), threading.Event()
    server: Any = create_server(
        app,
        map=channels,
        sockets=[listener],
        threads=_THREADS,
        connection_limit=_CONNECTIONS,
        max_request_body_size=LARGEST_REQUEST_BYTES,
        trusted_proxy="::1" if host == "::1" else "127.0.0.1",
        trusted_proxy_headers={"x-forwarded-for", "x-forwarded-proto"},
        ident="splitter",
    )

    def serve() -> None:
        while not stopped.is_set():
            wasyncore.loop(_TICK_SECONDS, map=channels, count=1)
            review.playbacks.tidy()

    (loop := threading.Thread(target=serve, daemon=True)).start()
    try:
        yield f"http://{name}:{listener.getsockname()[1]}"
    finally:
        stopped.set()
        loop.join()
        server.task_dispatcher.shutdown()
        wasyncore.close_all(channels)
