"""Flags for the settings, made from `Settings` itself so that each default is written once."""

import inspect
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from splitter.archive.index import state_of
from splitter.textfiles.config import default_file, load_settings
from splitter.ui.console import warn
from splitter.values.settings import (
    DEFAULTS,
    OPTIONS,
    Feed,
    Files,
    Holding,
    Input,
    Matching,
    Running,
    Segmentation,
    Settings,
    Station,
    Tags,
    Transcripts,
    names_in,
)

Command = Callable[..., int]

# --help lists the few flags that most people need, and --help-all the rest by stage.
_FIRST = (
    "remove_beds",
    "min_segment_seconds",
    "join",
    "loudness_lufs",
    "transcribe",
    "hold",
    "spots",
    "library",
)
_MOST_LISTED = 20
FINDING, FILES, RUNNING = "Finding the talk", "Writing the files", "Running"
_HEADINGS = {
    Station: "Folders, the clock and programmes",
    Input: "Reading the recording",
    Segmentation: FINDING,
    Matching: FINDING,
    Files: FILES,
    Tags: "Tags",
    Transcripts: "Transcripts",
    Holding: FILES,
    Feed: "The feed",
    Running: RUNNING,
}
_PANELS = {name: heading for group, heading in _HEADINGS.items() for name in names_in(group)}

Json = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else, on stdout.")]
Adopt = Annotated[
    bool,
    typer.Option(
        "--adopt", help="Take over the uploaded copy, after moving or restoring the archive."
    ),
]
Quiet = Annotated[
    bool, typer.Option("--quiet", "-q", help="Print nothing unless something is wrong.")
]
Config = Annotated[
    Path | None,
    typer.Option("--config", help="A TOML file of settings, in place of your own splitter.toml."),
]


def _help_all(context: typer.Context, is_asked: bool) -> None:
    if is_asked and not context.resilient_parsing:
        for parameter in context.command.params:
            vars(parameter)["hidden"] = False
        typer.echo(context.get_help())
        raise typer.Exit


_HelpAll = Annotated[
    bool | None,
    typer.Option("--help-all", callback=_help_all, is_eager=True, help="Show all the options."),
]


@dataclass
class Loader:
    """Gives the settings as they are now. It reads their file only if that has changed."""

    file: Path | None
    flags: dict[str, Any]
    _known: tuple[object, Settings] | None = None

    def __call__(self) -> Settings:
        file, state = self.file or default_file(), None
        with suppress(OSError):
            state = file and (file, state_of(file.stat()))
        if not self._known or self._known[0] != state:
            self._known = state, load_settings(file, warn, **self.flags)
        return self._known[1]


def _flag(name: str, *, is_brief: bool) -> inspect.Parameter:
    option, kind = OPTIONS[name]
    default = DEFAULTS[name]
    flag = typer.Option(
        f"--{option.key}/--no-{option.key}" if kind is bool else f"--{option.key}",
        help=option.help
        if default is None or kind in (bool, tuple)
        else f"{option.help} Default: {default}.",
        show_default=False,
        rich_help_panel=_PANELS[name] if is_brief and name not in _FIRST else None,
        hidden=is_brief and name not in _FIRST,
    )
    return _optional(name, Annotated[(list[str] if kind is tuple else kind) | None, flag])


def _optional(name: str, annotation: object) -> inspect.Parameter:
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )


def with_settings(names: Collection[str]) -> Callable[[Command], Command]:
    """Replace a command's `settings` parameter with --config and a flag for each of `names`.

    A command with a `load` parameter instead can read them as often as it likes.
    """

    def decorate(command: Command) -> Command:
        declared = inspect.signature(command).parameters

        @wraps(command)
        def run(config: Path | None, **arguments: Any) -> int:
            arguments.pop("help_all", None)
            given = {name: arguments.pop(name) for name in names}
            given = {name: value for name, value in given.items() if value not in (None, [])}
            if "load" in declared:
                return command(load=Loader(config, given), **arguments)
            return command(settings=load_settings(config, warn, **given), **arguments)

        own = [p for p in declared.values() if p.name not in ("settings", "load")]
        is_brief = len(names) > _MOST_LISTED
        flags = (_flag(name, is_brief=is_brief) for name in names)
        more = [_optional("help_all", _HelpAll)] * is_brief
        parameters = [*flags, *own, _optional("config", Config), *more]
        parameters.sort(key=lambda parameter: parameter.kind)  # the arguments come first
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return run

    return decorate
