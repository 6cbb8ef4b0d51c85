"""Every setting with its default, range and help: the one source for flags, files and the API."""

import datetime
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from difflib import get_close_matches
from types import NoneType
from typing import Annotated, Any, get_args, get_type_hints

from splitter.errors import SettingsError

_MPEG_1 = (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320)
_MPEG_2 = (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160)
BITRATES_BY_RATE = {
    **dict.fromkeys((8000, 11025, 12000), _MPEG_2[:8]),
    **dict.fromkeys((16000, 22050, 24000), _MPEG_2),
    **dict.fromkeys((32000, 44100, 48000), _MPEG_1),
}
LONGEST_HOURS = 48
_LENGTH = (0, LONGEST_HOURS * 3600)
_KIND_NAMES = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}

_LANGUAGE = r"[A-Za-z]{2,3}([-_][A-Za-z0-9]{2,8})*"

FINDING, FILES, TAGS = "Finding the talk", "Files", "Tags"
WORDS, FEED, RUNNING = "Transcripts", "The feed", "Running"


@dataclass(frozen=True)
class Option:
    """How a setting appears to users. `key` is its flag, and its name in files."""

    key: str
    group: str
    help: str
    limits: tuple[float, float] = (-math.inf, math.inf)
    choices: tuple[object, ...] = ()
    form: tuple[str, str] | None = None  # a pattern for text, and its description


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What to look for and how to write it. Raises `SettingsError` for a senseless value."""

    detector: Annotated[str, Option("detector", FINDING, "How talk is told from music.")] = (
        "guarded"
    )
    keep: Annotated[
        str, Option("keep", FINDING, "What to write: talk or music.", choices=("talk", "music"))
    ] = "talk"
    keep_beds: Annotated[
        bool, Option("keep-beds", FINDING, "guarded: keep talk over music, if that is licensed.")
    ] = False
    classifier: Annotated[
        str | None, Option("classifier", FINDING, "guarded: an ONNX file of your own training.")
    ] = None
    threshold: Annotated[
        float | None, Option("threshold", FINDING, "The score that divides talk from music.")
    ] = None
    paper_threshold: Annotated[
        bool, Option("paper-threshold", FINDING, "Use the threshold of the detector's paper.")
    ] = False
    min_music_seconds: Annotated[
        float, Option("min-music", FINDING, "Seconds of music that end a segment.", _LENGTH)
    ] = 5.0
    min_speech_seconds: Annotated[
        float, Option("min-speech", FINDING, "Seconds of speech that begin a segment.", _LENGTH)
    ] = 2.0
    min_segment_seconds: Annotated[
        float, Option("min-segment", FINDING, "Drop segments under this many seconds.", _LENGTH)
    ] = 20.0
    gate: Annotated[
        float, Option("gate", FINDING, "channel-diff: skip samples below this level.", (0, 2))
    ] = 0.04
    alpha: Annotated[
        float,
        Option("alpha", FINDING, "The EWMA's weight for one sample at 44.1 kHz.", (1e-9, 1)),
    ] = 0.0001

    bitrate_kbps: Annotated[int, Option("bitrate", FILES, "Constant bitrate in kbit/s.")] = 128
    sample_rate: Annotated[
        int, Option("sample-rate", FILES, "Sample rate in Hz.", choices=tuple(BITRATES_BY_RATE))
    ] = 44100
    mono: Annotated[bool, Option("mono", FILES, "Write one channel instead of two.")] = False
    loudness_lufs: Annotated[
        float | None, Option("loudness", FILES, "Normalise to these LUFS, as -16.", (-40, -10))
    ] = None
    join: Annotated[bool, Option("join", FILES, "Also write all the talk as one episode.")] = False
    labels: Annotated[bool, Option("labels", FILES, "Also write Audacity labels.")] = False

    show: Annotated[str | None, Option("show", TAGS, "The name of the show.")] = None
    station: Annotated[str | None, Option("station", TAGS, "The name of the station.")] = None
    date: Annotated[str | None, Option("date", TAGS, "The broadcast date, as 2024-03-09.")] = None
    cover: Annotated[str | None, Option("cover", TAGS, "A JPEG or PNG picture.")] = None

    transcribe: Annotated[
        bool, Option("transcribe", WORDS, "Write transcripts, keywords and titles.")
    ] = False
    model: Annotated[str, Option("model", WORDS, "Whisper: a Hugging Face name or a folder.")] = (
        "openai/whisper-small"
    )
    language: Annotated[
        str | None,
        Option("language", WORDS, "The language spoken.", form=(_LANGUAGE, "a code such as en")),
    ] = None

    base_url: Annotated[
        str | None,
        Option(
            "base-url",
            FEED,
            "The web address of the output folder.",
            form=(r"https?://[^\s/?#]+[^?#]*", "an address such as https://example.org/talk"),
        ),
    ] = None
    title: Annotated[str | None, Option("title", FEED, "The podcast's title.")] = None
    description: Annotated[str | None, Option("description", FEED, "What it is about.")] = None
    category: Annotated[
        str | None, Option("category", FEED, "One of Apple's, as News or Music/Music Interviews.")
    ] = None
    explicit: Annotated[bool | None, Option("explicit", FEED, "Whether it is for adults.")] = None
    email: Annotated[str | None, Option("email", FEED, "The owner's address. It is public.")] = None

    jobs: Annotated[
        int | None, Option("jobs", RUNNING, "Cores to use, if not all usable ones.", (1, 1024))
    ] = None
    scheduler: Annotated[
        str | None,
        Option("scheduler", RUNNING, "Hand the shows to a Dask cluster: tcp://HOST:8786."),
    ] = None
    settle_seconds: Annotated[
        float,
        Option("settle", RUNNING, "In folders, leave files changed within these seconds.", _LENGTH),
    ] = 5.0

    def __post_init__(self) -> None:
        for name, (option, kind) in OPTIONS.items():
            value = getattr(self, name)
            if value is not None or DEFAULTS[name] is not None:
                _check(value, option, kind)
                object.__setattr__(self, name, kind(value))  # so that 5 is stored as 5.0 is
        if self.bitrate_kbps not in (allowed := BITRATES_BY_RATE[self.sample_rate]):
            raise SettingsError(
                f"bitrate must be one of {_listed(allowed)} at {self.sample_rate} Hz, "
                f"not {self.bitrate_kbps}."
            )
        if self.date is not None and not _is_date(self.date):
            raise SettingsError(f"date must be a real day, as 2024-03-09, not {self.date!r}.")
        if self.paper_threshold and self.threshold is not None:
            raise SettingsError("Give threshold or paper-threshold, not both.")


def _is_date(text: str) -> bool:
    try:
        return datetime.date.fromisoformat(text).isoformat() == text
    except ValueError:
        return False


def _describe(hint: object) -> tuple[Option, type]:
    kind, option = get_args(hint)
    return option, next((part for part in get_args(kind) if part is not NoneType), kind)


OPTIONS = {
    name: _describe(hint) for name, hint in get_type_hints(Settings, include_extras=True).items()
}
DEFAULTS = {field.name: field.default for field in fields(Settings)}
_NAMES = {option.key: name for name, (option, _) in OPTIONS.items()}


def names_in(*groups: str) -> list[str]:
    return [name for name, (option, _) in OPTIONS.items() if option.group in groups]


def _listed(values: tuple[object, ...]) -> str:
    return ", ".join(map(str, values))


def _check(value: object, option: Option, kind: type) -> None:
    fits = isinstance(value, (int, float) if kind is float else kind)
    if not fits or isinstance(value, bool) != (kind is bool):
        raise SettingsError(f"{option.key} must be {_KIND_NAMES[kind]}, not {value!r}.")
    if option.choices and value not in option.choices:
        raise SettingsError(f"{option.key} must be one of {_listed(option.choices)}, not {value}.")
    if option.form and not re.fullmatch(option.form[0], str(value)):
        raise SettingsError(f"{option.key} must be {option.form[1]}, not {value!r}.")
    if isinstance(value, float) and not math.isfinite(value):
        raise SettingsError(f"{option.key} must be a number, not {value}.")
    low, high = option.limits
    if isinstance(value, int | float) and not low <= value <= high:
        raise SettingsError(f"{option.key} must be from {low:g} to {high:g}, not {value}.")


def suggestion(word: str, known: list[str]) -> str:
    nearest = get_close_matches(word, known, n=1, cutoff=0.4)
    return f" Did you mean {nearest[0]}?" if nearest else ""


def by_field(values: Mapping[str, Any]) -> dict[str, Any]:
    """From the keys that users write, such as `min-music`, to the arguments of `Settings`."""
    named = {}
    for written, value in values.items():
        key = written.lower().replace("_", "-")
        if key not in _NAMES:
            raise SettingsError(f"unknown setting {written}.{suggestion(key, list(_NAMES))}")
        if _NAMES[key] in named:
            raise SettingsError(f"{key} is given twice.")
        named[_NAMES[key]] = str(value) if isinstance(value, datetime.date) else value
        _check(named[_NAMES[key]], *OPTIONS[_NAMES[key]])
    return named


def recorded(settings: Settings) -> dict[str, Any]:
    """The settings that shape the output, by key, as a manifest stores them."""
    names = names_in(FINDING, FILES, TAGS, WORDS)
    return {OPTIONS[name][0].key: getattr(settings, name) for name in names}


def alike(one: Settings, other: Settings, *groups: str) -> bool:
    return all(getattr(one, name) == getattr(other, name) for name in names_in(*groups))


def adopting(settings: Settings, source: Settings, group: str) -> Settings:
    return replace(settings, **{name: getattr(source, name) for name in names_in(group)})


def restored(values: Mapping[str, Any]) -> Settings:
    """The inverse of `recorded`. A setting that is newer than the manifest has its default."""
    return Settings(**{_NAMES[key]: value for key, value in values.items() if key in _NAMES})
