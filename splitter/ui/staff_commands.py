"""`splitter window`, `splitter review` and `splitter shortcut`."""

import sys
import threading
from contextlib import suppress
from ipaddress import ip_address
from pathlib import Path
from typing import Annotated
from urllib.parse import urlsplit

import typer
from platformdirs import user_desktop_path

from splitter.api import split_all
from splitter.textfiles.config import load_settings
from splitter.ui.console import complain, progress_bar, say, warn
from splitter.ui.desktop.destination import destination_for, remember
from splitter.ui.options import Config
from splitter.ui.signals import stop
from splitter.ui.split_command import report
from splitter.values.errors import Cancelled, SettingsError, SplitterError
from splitter.values.text import plain


def window(
    sources: Annotated[
        list[Path] | None, typer.Argument(help="Recordings or folders to start on at once.")
    ] = None,
    config: Config = None,
) -> int:
    """Open the window. Without a display or Tk, the recordings are cut in the console."""
    if not _has_tk():
        return _in_console(sources or [], config, "this Python has no Tk")
    from tkinter import TclError

    from splitter.ui.desktop.window import Window

    try:
        opened = Window(stop, config)
    except TclError:
        return _in_console(sources or [], config, "there is no display")
    opened.drop(sources or [])
    opened.run()
    return stop.exit_status if stop.signalled else 0


def review(
    place: Annotated[Path, typer.Argument(help="An output folder, or one show's manifest.")],
    source: Annotated[Path | None, typer.Option(help="The recording, if it has moved.")] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 0,
    browser: Annotated[bool, typer.Option(help="Open the page, or only print its address.")] = True,
    listen: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="Serve other desks, with a sign-in.")
    ] = None,
    config: Config = None,
) -> int:
    """Hear, correct, approve and withdraw shows in the browser."""
    from splitter.ui.desktop.opening import open_page
    from splitter.ui.review.server import serving, serving_staff

    if config:
        load_settings(config)  # so that a fault in it is reported here
    if listen is None:
        with serving(place, source, port, config) as address:
            say(f"{address}\nPress Ctrl-C when you have saved.")
            if browser:
                threading.Thread(target=open_page, args=(address,), daemon=True).start()
            return _wait_for_stop()
    host, port = _host_and_port(listen, port)
    with serving_staff(place, host, port, source, config) as address:
        if not _is_this_machine(host):
            warn(
                f"{address} is open to other machines without https, so passwords can be read on "
                "the network. Listen on 127.0.0.1, behind nginx or Caddy."
            )
        say(address)
        return _wait_for_stop()


def _wait_for_stop() -> int:
    while not stop.wait(0.2):  # on Windows, Ctrl-C cannot end an endless wait
        pass
    return stop.exit_status


def _host_and_port(listen: str, other_port: int) -> tuple[str, int]:
    with suppress(ValueError):
        parts = urlsplit(f"//{listen}")
        if parts.hostname and parts.port is not None and not (parts.path or other_port):
            return parts.hostname.encode("idna").decode(), parts.port
    raise SettingsError("--listen takes a host and a port, such as 127.0.0.1:8080, and no --port.")


def _is_this_machine(host: str) -> bool:
    with suppress(ValueError):
        return ip_address(host).is_loopback
    return host == "localhost"


def shortcut(
    folder: Annotated[Path | None, typer.Option(help="Put it here, not on the desktop.")] = None,
) -> int:
    """Put an icon on the desktop, for staff to drop shows on."""
    from splitter.ui.desktop.shortcut import make_shortcut

    icon = make_shortcut(folder or user_desktop_path(), has_tk=_has_tk())
    say(plain(f"Made {icon}. Drop a show on it."))
    return 0


def _has_tk() -> bool:
    try:
        import tkinter  # noqa: F401
    except ImportError:
        return False
    return True


def _in_console(sources: list[Path], config: Path | None, reason: str) -> int:
    out, status = None, 0
    try:
        if not sources:
            raise SettingsError(f"No window, as {reason}. Drop a recording on the icon.")
        settings, out = load_settings(config), destination_for(sources[0])
        say(plain(f"No window, as {reason}. The talk is saved in {out}"))
        with progress_bar(quiet=False) as progress:
            for result in split_all(sources, out, settings, progress=progress, cancel=stop):
                report(result, settings, as_json=False, quiet=False)
                status |= result.status == "failed"
        remember(out)
    except Cancelled:
        raise
    except SplitterError as error:
        complain(str(error))
        status = 2 if isinstance(error, SettingsError) else 1
    if sys.stdin and sys.stdin.isatty():  # a console that was opened for us closes when we end
        stop.stop_listening()
        with suppress(EOFError):
            input("Press Enter to close.")
    return status
