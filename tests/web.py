"""A real web server, and a check of what it serves."""

import json
import os
import socket
import subprocess
from contextlib import contextmanager

from axe_playwright_python.sync_playwright import Axe

from tests.support import needs, wait_for


@contextmanager
def nginx(folder, server, listening=""):
    """Gives the host and port of a server with those lines."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        host = f"127.0.0.1:{free.getsockname()[1]}"
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    (config := folder / "nginx.conf").write_text(f"""
        daemon off; master_process off; pid nginx.pid; events {{}}
        http {{ access_log off; {" ".join(f"{kind}_temp_path {kind};" for kind in kinds)}
            server {{ listen {host} {listening}; {server} }} }}""")
    with subprocess.Popen([needs("nginx"), "-p", folder, "-c", config, "-e", "stderr"]) as process:
        try:
            wait_for(lambda: (folder / "nginx.pid").exists() or process.poll())
            yield host
        finally:
            process.terminate()


def assert_accessible(page):
    found = Axe().run(page)
    assert found.violations_count == 0, found.generate_report()


class Firefox:
    """Debian's own, by its Marionette protocol. Playwright drives only a build of its own."""

    def __init__(self, stream):
        self._stream = stream
        self._read()
        self.do("NewSession", capabilities={})
        self.do("SetTimeouts", implicit=20_000)

    def _read(self):
        length = b"".join(iter(lambda: self._stream.read(1) or b":", b":"))
        return json.loads(self._stream.read(int(length)))

    def do(self, command, **parameters):
        message = json.dumps([0, 0, f"WebDriver:{command}", parameters]).encode()
        self._stream.write(b"%d:%s" % (len(message), message))
        self._stream.flush()
        _, _, error, answer = self._read()
        assert not error, error
        return (answer or {}).get("value")

    def at(self, selector, command="ElementClick", **parameters):
        (id_,) = self.do("FindElement", using="css selector", value=selector).values()
        return self.do(command, id=id_, **parameters)

    def evaluate(self, expression):
        return self.do("ExecuteScript", script=f"return {expression}")


@contextmanager
def firefox(folder):
    """It can reach nothing but loopback. With no speaker it would play nothing."""
    settings = {"marionette.port": 0, "network.proxy.type": 1, "network.dns.disabled": True}
    settings |= {f"network.proxy.{kind}": "127.0.0.1" for kind in ("http", "ssl")}
    settings |= {f"network.proxy.{kind}_port": 9 for kind in ("http", "ssl")}
    settings |= {"network.proxy.failover_direct": False, "network.proxy.allow_bypass": False}
    lines = (f'user_pref("{key}", {json.dumps(value)});' for key, value in settings.items())
    (folder / "user.js").write_text("\n".join(lines))
    command = [needs("firefox-esr"), "--headless", "--marionette", "--profile", folder]
    speaker = [needs("pulseaudio"), "-n", "--exit-idle-time=-1", "--load=module-null-sink"]
    speaker.append(f"--load=module-native-protocol-unix auth-anonymous=1 socket={folder}/sound")
    own = dict.fromkeys(("HOME", "XDG_RUNTIME_DIR"), str(folder))
    options = {"env": os.environ | own | {"PULSE_SERVER": f"unix:{folder}/sound"}}
    options |= {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    port = folder / "MarionetteActivePort"
    with (
        subprocess.Popen(speaker, **options) as sound,
        subprocess.Popen(command, **options) as process,
    ):
        try:
            wait_for(lambda: port.exists() and port.read_text())
            with socket.create_connection(("127.0.0.1", int(port.read_text())), 60) as connection:
                yield Firefox(connection.makefile("rwb"))
        finally:
            process.terminate()
            sound.terminate()


@contextmanager
def served(folder, out):
    lines = f"include /etc/nginx/mime.types; location /talk/ {{ alias {out}/; }}"
    with nginx(folder, lines) as host:
        yield f"http://{host}/talk/"


def wait_until_playing(page, file, seconds=0):
    condition = (
        "player.currentSrc.includes(file) && player.currentTime > at && player.played.length"
    )
    page.wait_for_function(f"([file, at]) => {condition}", arg=[file, seconds + 0.2])
