"""`splitter window`, `splitter review` and `splitter shortcut`."""

import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer
from platformdirs import user_desktop_path

from splitter.api import split_all
from splitter.textfiles.config import load_settings
from splitter.ui.console import complain, progress_bar, say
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
    config: Config = None,
) -> int:
    """Hear, correct, approve and withdraw shows in the browser."""
    from splitter.ui.desktop.opening import open_page
    from splitter.ui.review.server import serving

    with serving(place, source, port, config) as address:
        say(f"{address}\nPress Ctrl-C when you have saved.")
        if browser:
            threading.Thread(target=open_page, args=(address,), daemon=True).start()
        while not stop.wait(0.2):  # on Windows, Ctrl-C cannot end an endless wait
            pass
    return stop.exit_status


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
