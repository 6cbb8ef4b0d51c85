"""`splitter init`."""

import getpass
import os
import time
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from splitter.sources.schedule import airings
from splitter.station import first_look, routine, starters
from splitter.station.recordings import DAY
from splitter.textfiles.config import default_file, usual_file
from splitter.ui.console import progress_bar, say, table, warn
from splitter.ui.signals import stop
from splitter.ui.split_command import summary
from splitter.values.errors import OutputError, SettingsError, os_errors_as
from splitter.values.progress import Tracker
from splitter.values.settings import PATHS, Settings, by_field, stream_of
from splitter.values.text import is_address, plain, quoted, without_secrets
from splitter.values.timestamps import local_time

_QUESTIONS = {
    "recordings": "The folder of recordings, or the address of the stream",
    "archive": "The folder for the archive",
    "base-url": "The web address at which listeners will find it (or none yet)",
    "title": "The podcast's title",
    "schedule": "A calendar of programmes, as an .ics file (or none)",
    "upload": "Where the web server wants the files: a folder, sftp:// or s3:// (or nowhere)",
}
Text = str | None


def init(
    recordings: Annotated[Text, typer.Option(help=f"{_QUESTIONS['recordings']}.")] = None,
    archive: Annotated[Text, typer.Option(help=f"{_QUESTIONS['archive']}.")] = None,
    base_url: Annotated[Text, typer.Option(help="The archive's address on the web.")] = None,
    title: Annotated[Text, typer.Option(help=f"{_QUESTIONS['title']}.")] = None,
    schedule: Annotated[Text, typer.Option(help="An .ics calendar of programmes.")] = None,
    upload: Annotated[Text, typer.Option(help="A folder, or sftp:// or s3://.")] = None,
    folder_programmes: Annotated[
        bool | None, typer.Option(help="Whether each top folder of recordings is a programme.")
    ] = None,
    config: Annotated[Path | None, typer.Option(help="The settings file to write.")] = None,
    yes: Annotated[bool, typer.Option("--yes", help="Ask nothing.")] = False,
) -> int:
    """Set up a station: answer a few questions, and get a settings file and a line for cron."""
    file = Path(os.path.abspath(config or default_file() or usual_file()))
    if os.path.lexists(file):
        raise SettingsError(f"{file}: is there already. Edit it, or name another with --config.")
    # Nobody subscribes to items of twelve seconds, or to a caller whom they cannot hear.
    values: dict[str, Any] = {"join": True, "level": True, "loudness": -16}
    flags = (recordings, archive, base_url, title, schedule, upload)
    for key, flag in zip(_QUESTIONS, flags, strict=True):
        is_asked = flag is None and not yes and (key != "upload" or "base-url" in values)
        values |= _ask(key, values) if is_asked else _answer(key, flag or "", values)
    routine.check(settings := Settings(**by_field(values)))
    if stream := stream_of(settings):
        values["recordings"] = without_secrets(stream)
    elif _show_recordings(settings):
        values["continuous"] = True
    elif folder_programmes is None:
        folder_programmes = _offer_programmes(settings, may_ask=not yes)
    if folder_programmes:
        values["folder-programmes"] = True
    _show_schedule(settings)
    with os_errors_as(OutputError, file, "cannot be written"):
        file.parent.mkdir(parents=True, exist_ok=True)
        with file.open("x", encoding="utf-8") as written:
            written.write(first_look.first_settings(values))
    _advise(settings, file, is_default=file == default_file())
    return 0


def _ask(key: str, values: dict[str, Any]) -> dict[str, Any]:
    default = _default(key)
    while True:
        try:
            with stop.interrupting():
                text = input(f"{_QUESTIONS[key]}{f' [{default}]' * bool(default)}: ").strip()
            if len(text) > 1 and text[0] == text[-1] in "'\"":  # as a file that is dragged in is
                text = text[1:-1]
            is_nothing = not default and text.lower() in ("none", "none yet", "no", "nowhere")
            return _answer(key, "" if is_nothing else text, values)
        except SettingsError as error:
            warn(str(error))
        except EOFError:
            raise SettingsError("No answer came. Give the answers as flags, with --yes.") from None


def _default(key: str) -> str:
    return {"archive": str(Path.home() / "podcasts"), "title": "Talk"}.get(key, "")


def _answer(key: str, text: str, values: dict[str, Any]) -> dict[str, Any]:
    if not (text := text or _default(key)):
        if key == "recordings":
            raise SettingsError("recordings is needed: a folder, or a stream's address.")
        return {}
    if key in PATHS and not is_address(text):
        text = os.path.abspath(os.path.expanduser(text))
        if key == "recordings" and not os.path.isdir(text):
            raise SettingsError(f"{text}: there is no such folder.")
    elif key in ("archive", "schedule"):
        raise SettingsError(f"{key} must be on this machine, and not an address.")
    if text != plain(text):
        raise SettingsError(f"{key} has characters that a settings file cannot hold.")
    settings = Settings(**by_field(values | {key: text}))
    if key == "schedule":
        airings(settings, time.time(), time.time(), None, lambda _: None)
    return {key: text}


def _show_recordings(settings: Settings) -> bool:
    """Returns whether they are a logger's."""
    count, newest = first_look.newest_recordings(settings)
    if not newest:
        warn(f"{settings.recordings}: holds no recordings yet.")
        return False
    rows = [
        [
            os.path.relpath(file, settings.recordings),
            f"{local_time(start, None):%a %Y-%m-%d %H:%M %Z}" if start else "no time in its name",
        ]
        for file, start in newest
    ]
    say(f"\nRecordings: {count}. The newest, and when they aired:\n{table(rows, '<<')}")
    if any(start for _, start in newest):
        say("If those times are wrong, set timezone, logger-timezone or time-pattern.")
    with progress_bar(quiet=False) as progress:
        tracker = Tracker.of(progress, stop)
        is_logger = first_look.follow_each_other(newest, tracker)
        whole = newest[-2 if is_logger else -1][0]  # a logger's newest file is still growing
        result = first_look.trial_of(whole, settings, tracker)
    if result.error:
        warn(result.error)
    else:
        say(f"\nThis is what would be kept of one:\n{summary(result, settings)}")
    return is_logger


def _offer_programmes(settings: Settings, *, may_ask: bool) -> bool:
    if len(names := first_look.programme_folders(settings)) < 2:
        return False
    some = ", ".join([*names[:8], *["..."] * (len(names) > 8)])
    say(f"These folders look like programmes: {some}")
    if may_ask:
        with suppress(EOFError), stop.interrupting():
            return input("Give each a podcast of its own? [yes]: ").strip()[:1].lower() in ("", "y")
    say("To give each a podcast of its own, set folder-programmes = true.")
    return False


def _show_schedule(settings: Settings) -> None:
    if settings.schedule:
        now = time.time()
        names = {each.name for each in airings(settings, now - 7 * DAY, now + 7 * DAY, None, warn)}
        say(plain(f"Programmes in the weeks around today: {', '.join(sorted(names)) or 'none'}."))


def _advise(settings: Settings, file: Path, *, is_default: bool) -> None:
    own, config, user = starters.own_command(), ["--config", str(file)], "radio"
    with suppress(OSError, KeyError):
        user = getpass.getuser()
    say(f"\nWrote {file}.")
    if stream := stream_of(settings):
        live = ["live", without_secrets(stream), settings.archive or "", "--keep-days", "14"]
        lines = starters.all_the_time([*own, *live, *config, "--quiet"], user)
        say(f"\nTo record the stream and keep 14 days of it, {lines}")
        if stream != without_secrets(stream):
            say("\nThe address is shown without its password or its query. Put those back in.")
    lines = starters.every_quarter_hour([*own, "run", *config, "--quiet"], user)
    say(f"\nTo keep the archive up to date, {lines}")
    flag = "" if is_default else f" --config {quoted(file)}"
    first = "" if stream else f"\nLook first:      splitter plan{flag}"
    say(f"{first}\nTry it now:      splitter run{flag}\nSee how it does: splitter status{flag}")
