import os
import socket
import subprocess
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from imageio_ffmpeg import get_ffmpeg_exe

from tests.support import needs, wait_for

CONFIG = """<icecast>
  <limits><burst-size>4096</burst-size></limits>
  <authentication><source-password>feed</source-password></authentication>
  <listen-socket><port>{port}</port><bind-address>127.0.0.1</bind-address></listen-socket>
  <paths><logdir>/tmp</logdir><webroot>/nowhere</webroot><adminroot>/nowhere</adminroot></paths>
  <logging><accesslog>-</accesslog><errorlog>-</errorlog></logging>
  <security><chroot>0</chroot>{owner}</security>
</icecast>"""
NOBODY = "<changeowner><user>nobody</user><group>nogroup</group></changeowner>"


class Icecast:
    """A real server, and a source client that plays a file to it."""

    def __init__(self, folder):
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self.address, self.config = f"http://127.0.0.1:{self.port}/live", folder / "icecast.xml"
        self.program, self.processes = needs("icecast2"), []
        self.config.write_text(CONFIG.format(port=self.port, owner=NOBODY * (os.geteuid() == 0)))

    def start(self, file, speed, since=0):
        quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        self.processes.append(subprocess.Popen([self.program, "-c", self.config], **quiet))
        wait_for(self._answers)
        source = ["-readrate", str(speed), "-ss", str(since), "-i", file, "-c", "copy", "-f", "mp3"]
        target = f"icecast://source:feed@127.0.0.1:{self.port}/live"
        command = [get_ffmpeg_exe(), *source, "-content_type", "audio/mpeg", target]
        environment = {k: v for k, v in os.environ.items() if "proxy" not in k.lower()}
        self.processes.append(subprocess.Popen(command, env=environment, **quiet))

    def _answers(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def kill(self):
        while self.processes:
            process = self.processes.pop(0)
            process.kill()
            process.wait()


@pytest.fixture(autouse=True)
def _no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture
def icecast(tmp_path):
    server = Icecast(tmp_path)
    yield server
    server.kill()


class Handler(SimpleHTTPRequestHandler):
    def do_GET(self):
        self.server.logins.append(self.headers["Authorization"])
        if self.path == "/icy":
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

    def log_message(self, *_):
        pass


@pytest.fixture
def web(tmp_path):
    """Serves `tmp_path`. /to/ADDRESS redirects, and /icy plays show.mp3 as Shoutcast would."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=tmp_path)) as server:
        server.logins, server.released = [], threading.Event()
        server.host = f"127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        yield server
        server.released.set()
        server.shutdown()
