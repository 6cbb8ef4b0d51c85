"""All that a program may depend on, as a set of facts. `surface.txt` holds those of every release.

To add a new release's: python -m tests.promises.surface >> tests/promises/surface.txt
"""

import dataclasses
import inspect
import json
import subprocess
import sys
import tempfile
from importlib.metadata import entry_points
from pathlib import Path

import typer.main

import splitter
from splitter.ui.cli import app
from tests.support import DEMO

PROMISED = Path(__file__).with_name("surface.txt")


def _parameters(name, function):
    for place, p in enumerate(inspect.signature(function).parameters.values()):
        how = "by keyword" if p.kind is p.KEYWORD_ONLY else f"in place {place}"
        default = "is required" if p.default is p.empty else f"is {p.default!r} by default"
        if not p.name.startswith("_"):
            yield f"{name} takes {p.name} {how}, which {default}"


def _python():
    for name in splitter.__all__:
        thing = getattr(splitter, name)
        yield f"splitter exports {name}"
        if inspect.isfunction(thing) or dataclasses.is_dataclass(thing):
            yield from _parameters(name, thing)
        if inspect.isclass(thing) and issubclass(thing, Exception):
            yield from (f"{name} is a {base.__name__}" for base in thing.__mro__[1:-2])
        elif inspect.isclass(thing):
            yield from (f"{name} has {part}" for part in dir(thing) if not part.startswith("_"))


def _commands():
    yield from (f"the command is {e.value}" for e in entry_points(name="splitter"))
    for verb, command in typer.main.get_command(app).commands.items():
        for parameter in command.params:
            if parameter.param_type_name == "option":
                flags = (*parameter.opts, *parameter.secondary_opts)
                yield from (f"splitter {verb} takes {flag}" for flag in flags)


def _keys(name, value):
    if isinstance(value, list):
        for item in value:
            yield from _keys(f"{name}[]", item)
    elif isinstance(value, dict) and not name.endswith(".files"):
        for key, item in value.items():
            yield f"{name} has {key}"
            yield from _keys(f"{name}.{key}", item)


def _printed(*arguments, request=None):
    command = [sys.executable, "-m", "splitter", *map(str, arguments)]
    done = subprocess.run(command, input=json.dumps(request), capture_output=True, text=True)
    return [json.loads(line) for line in done.stdout.splitlines()]


def _json():
    with tempfile.TemporaryDirectory() as out:
        yield from _keys("--json", _printed(DEMO, "missing.mp3", out, "--json"))
        yield from _keys("--json", _printed(DEMO, out, "--json", "--dry-run", "--min-segment", 999))
        yield from _keys("the manifest", json.loads(Path(out, "demo-show.json").read_text()))
        for request in ({"source": str(DEMO), "out": out}, {"check": True}, {}):
            yield from _keys("hook", _printed("hook", request=request))
    yield from _keys("detectors", _printed("detectors", "--json"))
    yield from _keys("evaluate", _printed("evaluate", DEMO, "--detector", "rsf", "--json"))


def surface():
    return {*_python(), *_commands(), *_json()}


if __name__ == "__main__":
    print(*sorted(surface() - {*PROMISED.read_text().splitlines()}), sep="\n")
