import threading
from contextlib import suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from scripts.soak.servers import Icecast
from tests.support import needs


@pytest.fixture(autouse=True)
def _no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1,localhost")


@pytest.fixture
def icecast(tmp_path):
    server = Icecast(needs("icecast2"), tmp_path)
    yield server
    server.kill()


class Handler(SimpleHTTPRequestHandler):
    def do_GET(self):
        self.server.logins.append(self.headers["Authorization"])
        self.server.requests.append((self.path, self.headers))
        if answer := self.server.answers.get(self.path):
            with suppress(ConnectionError):
                answer(self)
        elif self.path == "/icy":
            self.wfile.write(b"ICY 200 OK\r\nicy-name: Harbour\r\n\r\n")
            with open(self.translate_path("/show.mp3"), "rb") as file:
                self.wfile.write(file.read())
            self.server.released.wait()  # and then it stalls
        elif self.path.startswith("/to/"):
            self.send_response(302)
            self.send_header("Location", self.path.removeprefix("/to/"))
            self.end_headers()
        else:
            super().do_GET()

    def reply(self, body=None, status=200, **headers):
        body = body.encode() if isinstance(body, str) else body
        self.send_response(status)
        for name, value in (
            headers | ({} if body is None else {"Content_Length": len(body)})
        ).items():
            self.send_header(name.replace("_", "-"), value)
        self.end_headers()
        self.wfile.write(body or b"")

    def log_message(self, *_):
        pass


@pytest.fixture
def web(tmp_path):
    """Serves `tmp_path`. /to/ADDRESS redirects, and /icy plays show.mp3 as Shoutcast would.

    A test may put its own `answers` to paths.
    """
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=tmp_path)) as server:
        server.logins, server.released = [], threading.Event()
        server.requests, server.answers = [], {}
        server.host = f"127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        yield server
        server.released.set()
        server.shutdown()
