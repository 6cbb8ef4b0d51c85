"""`splitter run` and `splitter status`, which take everything from the settings file."""

import json
import sys
from functools import partial
from typing import Annotated

import typer

from splitter.station import routine
from splitter.station.status import DAYS, status_of
from splitter.textfiles.config import default_file
from splitter.ui.console import complain, progress_bar, say, table, warn
from splitter.ui.options import Adopt, Json, Loader, Quiet, with_settings
from splitter.ui.signals import stop
from splitter.ui.split_command import report
from splitter.values.errors import Faults
from splitter.values.progress import Tracker
from splitter.values.settings import Settings


@with_settings([])
def run(*, load: Loader, adopt: Adopt = False, as_json: Json = False, quiet: Quiet = False) -> int:
    """Cut the recordings, publish and upload, as the settings file says.

    From cron it prints nothing unless something is wrong, and tells each trouble once.
    """
    settings, quiet = load(), quiet or as_json or not sys.stdout.isatty()
    told = partial(report, settings=settings, as_json=as_json, quiet=quiet)
    done, config = routine.Round(told, warn, Faults(complain)), load.file or default_file()
    with progress_bar(quiet=quiet) as progress:
        routine.run(settings, config, done, Tracker.of(progress, stop), adopt=adopt)
    if done.was_busy and not quiet:
        say("Another run is at work, and will do it.")
    elif not (done.has_failed or quiet):
        say(f"{settings.base_url or settings.archive} is up to date.")
    return int(done.has_failed)


@with_settings([])
def status(
    *,
    settings: Settings,
    days: Annotated[int, typer.Option(min=1, max=3660, help="How far to look back.")] = DAYS,
    as_json: Json = False,
) -> int:
    """Show what became of each recent show, and what to do. Exits with 1 if a person is needed."""
    found = status_of(settings, Tracker.of(None, stop), days)
    if as_json:
        for show in found.shows:
            say(json.dumps(show.to_json()))
    else:
        rows = [[show.when, show.title, show.state, show.reason] for show in found.shows]
        say(table(rows, "<<<<") if rows else "Nothing has aired or been recorded in that time.")
        say("\n" + table([[f"{name}:", fact] for name, fact in found.facts.items()], "<<"))
    for problem in found.problems:
        complain(problem)
    return int(found.needs_person)
