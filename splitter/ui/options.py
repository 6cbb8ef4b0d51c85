"""Flags for the settings, made from `Settings` itself so that each default is written once."""

import inspect
from collections.abc import Callable, Collection
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from splitter.config import load_settings
from splitter.settings import DEFAULTS, OPTIONS

Command = Callable[..., int]

Json = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else, on stdout.")]
Quiet = Annotated[
    bool, typer.Option("--quiet", "-q", help="Print nothing unless something is wrong.")
]
Config = Annotated[
    Path | None,
    typer.Option("--config", help="A TOML file of settings, in place of your own splitter.toml."),
]


def _flag(name: str) -> inspect.Parameter:
    option, kind = OPTIONS[name]
    default = DEFAULTS[name]
    flag = typer.Option(
        f"--{option.key}/--no-{option.key}" if kind is bool else f"--{option.key}",
        help=option.help
        if default is None or kind is bool
        else f"{option.help} Default: {default}.",
        show_default=False,
        rich_help_panel=option.group,
    )
    return _optional(name, Annotated[kind | None, flag])


def _optional(name: str, annotation: object) -> inspect.Parameter:
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )


def with_settings(names: Collection[str]) -> Callable[[Command], Command]:
    """Replace a command's `settings` parameter with --config and a flag for each of `names`."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def run(config: Path | None, **arguments: Any) -> int:
            given = {name: value for name in names if (value := arguments.pop(name)) is not None}
            return command(settings=load_settings(config, **given), **arguments)

        own = [p for p in inspect.signature(command).parameters.values() if p.name != "settings"]
        parameters = [*own, _optional("config", Config), *map(_flag, names)]
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return run

    return decorate
