"""The names that the manual shows, as facts that a program may rely on.

To promise those that are new: python -m tests.promises.surface
"""

import dataclasses
import inspect
import json
import re
import tempfile
from importlib.metadata import entry_points
from pathlib import Path

import typer.main

import splitter
from splitter.ui.cli import app
from splitter.values.settings import NAMES
from tests.support import DEMO, ROOT, run

PROMISED = Path(__file__).with_name("surface.txt")
# Programs make these themselves. They only read the other classes.
_MADE = ("Settings", "Segment", "Detection")


def _shown(pattern, heading=None):
    """The words in the code on those pages, or only in the table that has this heading."""
    pages = (page for page in ROOT.glob(f"docs/{pattern}.md") if page.stem != "changelog")
    text = "\n".join(page.read_text("utf-8") for page in pages)
    if heading:
        text = re.search(rf"^\| {heading} \|.*?\n(?!\|)", text, re.M | re.S)[0]
    code = re.findall(r"```.*?```|`[^`]+`", text, re.S)
    return {*re.findall(r"[\w-]+", " ".join(code))}


def _python():
    shown, settings = _shown("python"), _shown("usage", "Setting")
    keys = {
        "Settings": {NAMES[key] for key in settings & NAMES.keys()},
        "Result": _shown("manifest", "Key"),
        "Note": _shown("manifest", "Key") - {"duration"},
        "Segment": _shown("manifest", "Key of a segment"),
    }
    for name in shown.intersection(splitter.__all__):
        thing = getattr(splitter, name)
        yield f"splitter exports {name}"
        if inspect.isfunction(thing) or name in _MADE:
            named = shown | keys["Settings"] if name == "Settings" else shown
            for place, p in enumerate(inspect.signature(thing).parameters.values()):
                how = "by keyword" if p.kind is p.KEYWORD_ONLY else f"in place {place}"
                if p.name in named:
                    yield f"{name} {'needs' if p.default is p.empty else 'takes'} {p.name} {how}"
        if dataclasses.is_dataclass(thing):
            parts = {*dir(thing), *thing.__dataclass_fields__} - {"__init__"}
            yield from (f"{name} has {part}" for part in parts & (shown | keys.get(name, set())))
        elif inspect.isclass(thing) and splitter.SplitterError in thing.__bases__:
            yield f"{name} is a SplitterError"


def _commands():
    shown, settings = _shown("*"), _shown("usage", "Setting")
    shown |= {f"{prefix}{key}" for key in settings for prefix in ("--", "--no-")}
    yield from (f"the command is {each.name}" for each in entry_points(name="splitter"))
    for verb, command in typer.main.get_command(app).commands.items():
        options = (each for each in command.params if each.param_type_name == "option")
        flags = {flag for each in options for flag in (*each.opts, *each.secondary_opts)}
        yield from [f"splitter has the command {verb}"] * (verb in shown)
        yield from (f"splitter {verb} takes {flag}" for flag in flags & shown)


def _keys(name, value, shown):
    if isinstance(value, list):
        for item in value:
            yield from _keys(f"{name}[]", item, shown)
    elif isinstance(value, dict):
        for key in value.keys() & shown:
            yield f"{name} has {key}"
            yield from _keys(f"{name}.{key}", value[key], shown)


def _printed(*arguments, request=None):
    lines = run(*arguments, input=json.dumps(request)).stdout.splitlines()
    return [json.loads(line) for line in lines]


def _json():
    keys = _shown("manifest")
    with tempfile.TemporaryDirectory() as out:
        yield from _keys("--json", _printed(DEMO, "missing.mp3", out, "--json"), keys)
        nothing_kept = _printed(DEMO, out, "--json", "--dry-run", "--min-segment", 999)
        yield from _keys("--json", nothing_kept, keys)
        manifest = json.loads(Path(out, "demo-show.json").read_text())
        yield from _keys("the manifest", manifest, keys | _shown("usage", "Setting"))
        for request in ({"source": str(DEMO), "out": out}, {"check": True}, {}):
            yield from _keys("hook", _printed("hook", request=request), keys | _shown("python"))
    figures = _printed("evaluate", DEMO, "--detector", "rsf", "--json")
    yield from _keys("evaluate", figures, _shown("detectors"))


def surface():
    return {*_python(), *_commands(), *_json()}


if __name__ == "__main__":
    facts = surface().union(PROMISED.read_text().splitlines())
    PROMISED.write_text("".join(f"{fact}\n" for fact in sorted(facts)))
