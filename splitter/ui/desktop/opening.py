"""Hand things to the desktop's own programs. Each function says whether that worked."""

import os
import subprocess
import sys
import webbrowser
from contextlib import suppress
from pathlib import Path


def open_page(address: str) -> bool:
    return webbrowser.open(address)


def open_folder(folder: Path) -> bool:
    try:
        if sys.platform == "win32":
            os.startfile(folder)
        else:
            opener = "open" if sys.platform == "darwin" else "xdg-open"
            process = subprocess.Popen([opener, folder.absolute()], start_new_session=True)
            with suppress(subprocess.TimeoutExpired):  # some stay for as long as their window
                return process.wait(0.5) == 0
    except OSError:
        return False
    return True
