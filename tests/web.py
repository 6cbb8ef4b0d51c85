"""A real web server, and a check of what it serves."""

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
