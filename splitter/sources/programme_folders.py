"""With `folder-programmes`, each top folder of the recordings is a programme."""

import os
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

from splitter.sources.date_evidence import is_calendar
from splitter.sources.show import Show
from splitter.values.programmes import Programme, folder_name
from splitter.values.settings import Settings
from splitter.values.text import plain


def with_programmes(
    shows: Sequence[Show], sources: Sequence[Path], out: Path, settings: Settings
) -> list[Show]:
    """A programme's shows go to its own folder in `out`, under a name that is safe in an address.

    A file or a folder that is given alone has its programme if it lies in the `recordings`.
    """
    given = [Path(each) for each in (settings.recordings, *sources) if each and os.path.isdir(each)]
    tops = [os.path.join(os.path.abspath(each), "") for each in given]
    named = {programme.name.casefold(): programme for programme in settings.programmes}

    @cache
    def placed(folder: Path) -> tuple[Programme, Path] | None:
        whole = os.path.join(os.path.abspath(folder), "")
        top = next((top for top in tops if whole.startswith(top)), whole)
        own, _, below = whole.removeprefix(top).partition(os.sep)
        if not (name := programme_of(own, settings.language)):
            return None
        programme = replace(named.get(name.casefold(), Programme(name)), folder=top + own)
        return programme, out / folder_name(programme.name) / below

    return [
        replace(show, programme=found[0], folder=found[1] if show.found_in_folder else show.folder)
        if (found := placed(show.source.parent))
        else show
        for show in shows
    ]


def programme_of(folder: str, language: str | None) -> str | None:
    """From a folder's name. One that is a date, as a logger's are, is no programme."""
    name = " ".join(unicodedata.normalize("NFC", plain(folder)).replace("_", " ").split())
    return None if is_calendar(name, language) or not re.search(r"[^\W\d]", name) else name
