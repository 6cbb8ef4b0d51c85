"""`splitter staff`: who may sign in to the inbox."""

import getpass
import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

from splitter.station import staff as accounts
from splitter.station.status import archive_of
from splitter.ui.console import say
from splitter.ui.options import Loader, with_settings
from splitter.ui.signals import stop
from splitter.values.errors import SettingsError
from splitter.values.text import plain


@with_settings([])
def staff(
    action: Annotated[Literal["add", "remove", "list"], typer.Argument(help="What to do.")],
    name: Annotated[str | None, typer.Argument(help="The person's name.")] = None,
    archive: Annotated[
        Path | None,
        typer.Option(help="The folder that splitter review serves, if not the settings'."),
    ] = None,
    *,
    load: Loader,
) -> int:
    """Add, remove or list the accounts for splitter review --listen.

    **add** asks for a password, or reads it from standard input. It also gives a new password to
    somebody who has forgotten theirs.
    """
    archive = archive or archive_of(load())
    is_to_come = not archive.exists() and archive.absolute().parent.is_dir()  # before a first run
    if not (archive.is_dir() or (is_to_come and action == "add")):
        raise SettingsError(f"{archive}: no such folder.")
    if (action == "list") != (name is None):
        raise SettingsError("add and remove take a name, and list takes none.")
    if name is None:
        for each in accounts.read_accounts(archive):
            say(plain(each))
    elif action == "add":
        accounts.check_name(name)
        is_new = accounts.add(archive, name, _ask_password(name))
        if is_to_come:
            say(plain(f"Made the folder {archive}, which has no shows yet."))
        say(f"{name} can sign in now." if is_new else f"{name} has a new password.")
    else:
        accounts.remove(archive, name)
        say(plain(f"{name} is signed out, and cannot sign in again."))
    return 0


def _ask_password(name: str) -> str:
    try:
        with stop.interrupting():
            if not sys.stdin.isatty():
                return sys.stdin.buffer.readline(10_000).decode("utf-8-sig").rstrip("\r\n")
            password = getpass.getpass(f"A password for {name}: ")
            again = getpass.getpass("The same again: ")
    except (EOFError, UnicodeDecodeError):
        raise SettingsError("No password was given, or it is not in UTF-8.") from None
    if password != again:
        raise SettingsError("The two passwords differ. Nothing has changed.")
    return password
