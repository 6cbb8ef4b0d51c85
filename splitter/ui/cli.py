"""The `splitter` command: its verbs, and how it ends."""

import ctypes
import gc
import io
import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from importlib import import_module
from typing import Annotated, Any, NoReturn, cast

import typer
from typer.core import TyperCommand, TyperGroup

from splitter import __version__
from splitter.ui.console import complain
from splitter.ui.signals import stop
from splitter.values.errors import Cancelled, SettingsError, SplitterError

# Each verb is a function of that name, in a module of `splitter.ui`.
COMMANDS = {
    "split": "split_command",
    "init": "init_command",
    "plan": "plan_command",
    "run": "station_commands",
    "status": "station_commands",
    "live": "live_command",
    "window": "staff_commands",
    "review": "staff_commands",
    "staff": "account_commands",
    "shortcut": "staff_commands",
    "transcribe": "podcast_commands",
    "publish": "podcast_commands",
    "withdraw": "release_commands",
    "approve": "release_commands",
    "audit": "audit_command",
    "detectors": "evaluate_commands",
    "evaluate": "evaluate_commands",
    "calibrate": "evaluate_commands",
    "hook": "hook",
}
# Options from glibc's malloc.h. It would give each thread a heap of its own, which keeps what it
# once needed; and it would give a network's tensors back to the system, only to ask for them again.
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8
_MALLOC = {_M_ARENA_MAX: 1, _M_MMAP_THRESHOLD: 2**22, _M_TRIM_THRESHOLD: 2**25}


def _with_bare_switches(parameters: list[Any]) -> list[Any]:
    """Typer's help would write <bool> beside each, as if it took a value."""
    for switch in (each for each in parameters if getattr(each, "is_flag", False)):
        switch.metavar = ""
    return parameters


class _Verb(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _with_bare_switches(super().get_params(ctx))


class _WhenNeeded(Mapping[str, Any]):
    """The commands. Importing all that they use would take most of a second."""

    def __getitem__(self, verb: str) -> Any:
        alone = typer.Typer(add_completion=False, rich_markup_mode="markdown")
        alone.command(verb, cls=_Verb)(
            getattr(import_module(f"splitter.ui.{COMMANDS[verb]}"), verb)
        )
        return typer.main.get_command(alone)

    def __iter__(self) -> Iterator[str]:
        return iter(COMMANDS)

    def __len__(self) -> int:
        return len(COMMANDS)


class _Verbs(TyperGroup):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.commands = cast(Any, _WhenNeeded())

    def get_params(self, ctx: Any) -> list[Any]:
        return _with_bare_switches(super().get_params(ctx))


app = typer.Typer(
    cls=_Verbs, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode="markdown"
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"splitter {__version__}")
        raise typer.Exit


@app.callback(context_settings={"help_option_names": ["--help", "-h"]})
def _splitter(
    _version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Find the talk in recorded radio shows, and write it as MP3 files.

    **splitter show.mp3 out/** cuts one show, and **splitter recordings/ out/** a whole folder.

    That is the split command, which needs no verb. **splitter split --help** lists the usual
    options, such as --dry-run, --json, --quiet, --force and --min-segment. **--help-all** adds the
    rest, such as --jobs and --detector.

    To set up a whole station, begin with **splitter init**.
    """


def execute(arguments: list[str]) -> int:
    """Carry out one command line, and return its exit status."""
    if not arguments:
        app(["--help"], prog_name="splitter", standalone_mode=False)
        return 2
    if arguments[0] not in (*COMMANDS, "--help", "-h", "--version"):
        arguments = ["split", *arguments]
    try:
        return int(app(arguments, prog_name="splitter", standalone_mode=False) or 0)
    except Cancelled:
        complain("stopped.")
        return stop.exit_status
    except SplitterError as error:
        complain(str(error))
        return 2 if isinstance(error, SettingsError) else 1
    except typer.TyperException as error:
        message = error.format_message() if hasattr(error, "format_message") else str(error)
        complain(f"{message} See splitter {arguments[0]} --help.")
        return 2


def _tune_process() -> None:
    """These hold for the whole process, so the library leaves them to its caller."""
    # Our matrices are small, so the threads of numpy's BLAS would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(50_000)  # a large archive makes millions of objects, and hardly any garbage
    if sys.platform == "linux":
        with suppress(AttributeError, OSError):
            for option, value in _MALLOC.items():
                ctypes.CDLL(None).mallopt(option, value)


def main() -> NoReturn:
    if sys.getfilesystemencoding() == "ascii":
        # Under the C locale, a name with an accent would not be the one that other runs stored.
        os.execv(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]])
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    _tune_process()
    stop.listen()
    sys.exit(execute(sys.argv[1:]))
