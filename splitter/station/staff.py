"""The accounts of those who may sign in to an archive's inbox."""

import json
import os
import re
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from splitter.archive.workspace import workspace
from splitter.textfiles.encodings import read_json_text
from splitter.values.errors import OutputError, SettingsError
from splitter.values.progress import Tracker

STAFF = ".splitter-staff"
_METHOD = "scrypt:32768:8:3"  # 32 MB, and one of the settings that OWASP recommends
_SHORTEST_PASSWORD, _LONGEST_PASSWORD = 8, 1000
_NAME = re.compile(r"\w(?:[\w .'@+-]{0,62}[\w.])?")

Accounts = dict[str, str]
"""The hash of each person's password, by their name."""


def read_accounts(archive: Path) -> Accounts:
    if not os.path.lexists(file := archive / STAFF):
        return {}
    with suppress(ValueError, KeyError, TypeError, RecursionError):
        accounts = json.loads(read_json_text(file))["accounts"]
        return {str(each["name"]): str(each["hash"]) for each in accounts}
    raise OutputError(f"{file}: damaged. Delete it, and add the staff again.")


def folded(name: str) -> str:
    """Letter case does not count, as a phone begins each word with a capital."""
    return _tidy(name).casefold()


def name_in(accounts: Accounts, typed: str) -> str | None:
    return next((name for name in accounts if folded(name) == folded(typed)), None)


def is_password(hashed: str | None, typed: str) -> bool:
    """It takes as long for a name that has no account."""
    from werkzeug.security import check_password_hash

    typed = typed[: _LONGEST_PASSWORD + 1]  # to normalise a very long one takes minutes
    with suppress(ValueError):
        return check_password_hash(hashed or f"{_METHOD}$nobody$", _normalised(typed))
    return False


def check_name(name: str) -> None:
    if not _NAME.fullmatch(_tidy(name)):
        raise SettingsError(f"{name!r} cannot be a name. Use up to 64 letters, digits and spaces.")


def add(archive: Path, name: str, password: str) -> bool:
    """Whether the account is new. If not, it has this password from now on."""
    from werkzeug.security import generate_password_hash

    check_name(name)
    if not _SHORTEST_PASSWORD <= len(password) <= _LONGEST_PASSWORD:
        raise SettingsError(
            f"A password needs from {_SHORTEST_PASSWORD} to {_LONGEST_PASSWORD} characters."
        )
    hashed = generate_password_hash(_normalised(password), _METHOD)
    with _changing(archive) as accounts:
        known = name_in(accounts, name)
        accounts[known or _tidy(name)] = hashed
    return not known


def remove(archive: Path, name: str) -> None:
    with _changing(archive) as accounts:
        if not (known := name_in(accounts, name)):
            raise OutputError(f"{archive}: has no account for {name}.")
        del accounts[known]


def _normalised(text: str) -> str:
    """Keyboards spell an accent in two ways."""
    return unicodedata.normalize("NFKC", text)


def _tidy(name: str) -> str:
    return " ".join(_normalised(name).split())


@contextmanager
def _changing(archive: Path) -> Iterator[Accounts]:
    """Only the file's owner may read it, and so no web server that is given the whole folder."""
    with workspace(archive, "/staff", Tracker()) as space:
        yield (accounts := read_accounts(archive))
        rows = [{"name": name, "hash": hashed} for name, hashed in sorted(accounts.items())]
        space.allow_overwrite(STAFF)
        (draft := space.stage(STAFF)).touch(0o600)
        draft.write_text(json.dumps({"accounts": rows}, indent=1) + "\n", "ascii")
        if sys.platform != "win32" and os.geteuid() == 0:  # sudo must not lock the service out
            os.chown(draft, archive.stat().st_uid, archive.stat().st_gid)
        space.commit()
