"""Servers on loopback that play a file as a station would."""

import os
import socket
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

from imageio_ffmpeg import get_ffmpeg_exe

_CONFIG = """<icecast>
  <authentication><source-password>feed</source-password></authentication>
  <listen-socket><port>{port}</port><bind-address>127.0.0.1</bind-address></listen-socket>
  <paths><logdir>/tmp</logdir><webroot>/nowhere</webroot><adminroot>/nowhere</adminroot></paths>
  <logging><accesslog>-</accesslog><errorlog>-</errorlog></logging>
  <security><chroot>0</chroot>{owner}</security>
</icecast>"""
_NOBODY = "<changeowner><user>nobody</user><group>nogroup</group></changeowner>"
_KINDS = {".mp3": ("mp3", "audio/mpeg"), ".ogg": ("ogg", "application/ogg")}


class Server:
    def __init__(self) -> None:
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port: int = free.getsockname()[1]
        self.processes: list[subprocess.Popen[bytes]] = []

    def run(self, *command: object) -> None:
        environment = {k: v for k, v in os.environ.items() if "proxy" not in k.lower()}
        quiet = subprocess.DEVNULL
        self.processes.append(
            subprocess.Popen(
                [*map(str, command)], stdin=quiet, stdout=quiet, stderr=quiet, env=environment
            )
        )

    def wait(self) -> None:
        for _ in range(1000):
            with socket.socket() as probe:
                if not probe.connect_ex(("127.0.0.1", self.port)):
                    return
            time.sleep(0.02)
        raise TimeoutError(f"nothing answers on port {self.port}")

    def kill(self) -> None:
        while self.processes:
            process = self.processes.pop(0)
            process.kill()
            process.wait()


def _playing(file: Path, speed: float, since: float) -> list[object]:
    return [get_ffmpeg_exe(), "-readrate", speed, "-ss", since, "-i", file, "-c", "copy"]


class Icecast(Server):
    """A real server, and a source client that plays a file to it."""

    def __init__(self, program: str, folder: Path) -> None:
        super().__init__()
        self.address = f"http://127.0.0.1:{self.port}/live"
        self._program, self._config = program, folder / "icecast.xml"
        self._config.write_text(_CONFIG.format(port=self.port, owner=_NOBODY * (os.geteuid() == 0)))

    def start(self, file: Path, speed: float = 1, since: float = 0) -> None:
        self.run(self._program, "-c", self._config)
        self.wait()
        (form, kind), target = _KINDS[file.suffix], self.address.replace("http://", "")
        output = "-f", form, "-content_type", kind, f"icecast://source:feed@{target}"
        self.run(*_playing(file, speed, since), *output)


class Hls(Server):
    """ffmpeg's segmenter behind Python's file server. Each start numbers the segments afresh."""

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self._folder = folder

    def start(self, file: Path, speed: float = 1, since: float = 0) -> None:
        self.run(sys.executable, "-m", "http.server", "-b127.0.0.1", "-d", self._folder, self.port)
        layout = "-f", "hls", "-hls_time", 4, "-hls_list_size", 8, "-hls_flags", "temp_file"
        self.run(*_playing(file, speed, since), *layout, self._folder / "live")
        self.wait()


class Line:
    """The network between the recorder and a server. It can be cut."""

    def __init__(self, server_port: int) -> None:
        self._listener, self._server_port = socket.create_server(("127.0.0.1", 0)), server_port
        self.port: int = self._listener.getsockname()[1]
        self.is_cut = False
        self.flowing = threading.Event()
        self.flowing.set()
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self) -> None:
        while True:
            near, _ = self._listener.accept()
            try:
                far = socket.create_connection(("127.0.0.1", self._server_port))
            except OSError:
                near.close()
                continue
            for ends in ((near, far), (far, near)):
                threading.Thread(target=self._carry, args=ends, daemon=True).start()

    def _carry(self, source: socket.socket, target: socket.socket) -> None:
        with suppress(OSError):
            while (data := source.recv(2**16)) and self.flowing.wait() and not self.is_cut:
                target.sendall(data)
        with suppress(OSError):
            target.shutdown(socket.SHUT_RDWR)
