"""Every setting with its default, range and help: the one source for flags, files and the API.

Each stage has a class of its own, and names only that in its signatures. `Settings` is all of them.
"""

import datetime
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields
from typing import Annotated, Any

from splitter.values.errors import SettingsError
from splitter.values.options import Group, Option, check, listed, options_of, suggestion
from splitter.values.programmes import Programme, check_apart, check_folders
from splitter.values.text import is_address
from splitter.values.timestamps import TimePattern, Zone, zone_named

_MPEG_1 = (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320)
_MPEG_2 = (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160)
BITRATES_BY_RATE = {
    **dict.fromkeys((8000, 11025, 12000), _MPEG_2[:8]),
    **dict.fromkeys((16000, 22050, 24000), _MPEG_2),
    **dict.fromkeys((32000, 44100, 48000), _MPEG_1),
}
LONGEST_HOURS = 48
_LENGTH = (0, LONGEST_HOURS * 3600)
_UPLOAD = r"(sftp://([^/?]+@)?([\w.-]+|\[[\da-f:]+\])(:(?P<port>\d{1,5}))?|s3://[\w.-]+)(/[^?]*)?"
_SWITCHES = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_LANGUAGE = r"[A-Za-z]{2,3}([-_][A-Za-z0-9]{2,8})*"


@dataclass(frozen=True, kw_only=True)
class Station(Group):
    """Which files are recordings, when they were on air, and which shows they make."""

    exclude: Annotated[
        Sequence[str], Option("exclude", "Pass over folders and files like this. Repeatable.")
    ] = ()
    since: Annotated[
        str | None, Option("since", "Pass over shows from before this day, as 2024-03-09.")
    ] = None
    timezone: Annotated[
        str | None, Option("timezone", "The station's, as Europe/London, if not this machine's.")
    ] = None
    logger_timezone: Annotated[
        str | None, Option("logger-timezone", "That of the times in files' names, if it differs.")
    ] = None
    time_pattern: Annotated[
        str | None, Option("time-pattern", "How names give the time, as fm_%d%m%y_%Hh.")
    ] = None
    continuous: Annotated[
        bool, Option("continuous", "Files that follow each other on the clock are one broadcast.")
    ] = False
    schedule: Annotated[
        str | None, Option("schedule", "An .ics calendar: each event becomes a show.")
    ] = None
    folder_programmes: Annotated[
        bool, Option("folder-programmes", "Each top folder of recordings is a programme.")
    ] = False
    programmes: Annotated[Sequence[Any], Option("programme", "The weekly schedule.")] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        _check_date("since", self.since)
        zone_named(self.timezone)
        zone_named(self.logger_timezone, "logger-timezone")
        if self.time_pattern is not None:
            TimePattern.of(self.time_pattern)
        if not all(isinstance(pattern, str) and pattern for pattern in self.exclude):
            raise SettingsError(f"exclude must be names or patterns, not {[*self.exclude]!r}.")
        object.__setattr__(self, "programmes", tuple(map(Programme.of, self.programmes)))
        check_apart(self.programmes)
        check_folders(programme.name for programme in self.programmes)


@dataclass(frozen=True, kw_only=True)
class Input(Group):
    """Which of a file's audio is the show."""

    track: Annotated[
        int | None, Option("track", "The audio track, from 1, if not the default one.", (1, 999))
    ] = None
    channels: Annotated[
        str | None,
        Option(
            "channels",
            "Take only these channels, counted from 1: as 3,4 or 3.",
            form=(r"[1-9]\d{0,2}(, ?[1-9]\d{0,2})?", "one or two numbers from 1, such as 3,4"),
        ),
    ] = None


@dataclass(frozen=True, kw_only=True)
class Segmentation(Group):
    """What decides the cut list."""

    detector: Annotated[str, Option("detector", "How talk is told from music.")] = "guarded"
    keep: Annotated[
        str, Option("keep", "What to write: talk or music.", choices=("talk", "music"))
    ] = "talk"
    keep_beds: Annotated[
        bool, Option("keep-beds", "guarded: keep talk over music, if that is licensed.")
    ] = False
    remove_beds: Annotated[
        bool | None,
        Option(
            "remove-beds", "Keep talk over music, and take the music out. Default: guarded does."
        ),
    ] = None
    strict: Annotated[
        bool | None,
        Option("strict", "Also cut music too short to end a segment. Default: guarded does."),
    ] = None
    classifier: Annotated[
        str | None, Option("classifier", "guarded: an ONNX file of your own training.")
    ] = None
    threshold: Annotated[
        float | None, Option("threshold", "The score that divides talk from music.")
    ] = None
    paper_threshold: Annotated[
        bool, Option("paper-threshold", "Use the threshold of the detector's paper.")
    ] = False
    min_music_seconds: Annotated[
        float, Option("min-music", "Seconds of music that end a segment.", _LENGTH)
    ] = 5.0
    min_speech_seconds: Annotated[
        float, Option("min-speech", "Seconds of speech that begin a segment.", _LENGTH)
    ] = 2.0
    min_segment_seconds: Annotated[
        float | None,
        Option(
            "min-segment", "Drop segments under so many seconds. Default: 5 for guarded.", _LENGTH
        ),
    ] = None
    gate: Annotated[
        float, Option("gate", "channel-diff: skip samples below this level.", (0, 2))
    ] = 0.04
    alpha: Annotated[
        float,
        Option("alpha", "The EWMA's weight for one sample at 44.1 kHz.", (1e-9, 1)),
    ] = 0.0001

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.paper_threshold and self.threshold is not None:
            raise SettingsError("Give threshold or paper-threshold, not both.")
        if self.keep_beds and self.remove_beds:
            raise SettingsError("Give keep-beds or remove-beds, not both.")

    @property
    def removes_beds(self) -> bool:
        by_default = self._finds_links and not self.keep_beds
        return by_default if self.remove_beds is None else self.remove_beds

    @property
    def is_strict(self) -> bool:
        return self._finds_links if self.strict is None else self.strict

    @property
    def shortest_seconds(self) -> float:
        by_default = 5.0 if self._finds_links else 20.0
        return by_default if self.min_segment_seconds is None else self.min_segment_seconds

    @property
    def _finds_links(self) -> bool:
        """The papers' detectors cannot tell a short link, or talk over music, from a record."""
        return self.detector == "guarded" and self.keep == "talk"


@dataclass(frozen=True, kw_only=True)
class Matching(Group):
    """What is known of a show besides its sound. The folders hold even over a person's cuts."""

    spots: Annotated[
        str | None, Option("spots", "A folder of adverts, jingles and trails to cut.")
    ] = None
    library: Annotated[
        str | None, Option("library", "The folder of the station's records, to know them by.")
    ] = None
    allow: Annotated[
        str | None, Option("allow", "A folder of music that may be published, such as a theme.")
    ] = None
    playout_log: Annotated[
        str | None,
        Option("playout-log", "A file, or a folder of them, that lists what was played."),
    ] = None


@dataclass(frozen=True, kw_only=True)
class Files(Group):
    """Which files a show becomes, and how they sound."""

    copy: Annotated[bool, Option("copy", "Cut MP3 recordings with no new encoding.")] = False
    bitrate_kbps: Annotated[int, Option("bitrate", "Constant bitrate in kbit/s.")] = 128
    sample_rate: Annotated[
        int, Option("sample-rate", "Sample rate in Hz.", choices=tuple(BITRATES_BY_RATE))
    ] = 44100
    mono: Annotated[bool, Option("mono", "Write one channel instead of two.")] = False
    loudness_lufs: Annotated[
        float | None, Option("loudness", "Normalise to these LUFS, as -16.", (-40, -10))
    ] = None
    level: Annotated[bool, Option("level", "Even out loud and quiet voices.")] = False
    join: Annotated[bool, Option("join", "Also write all the talk as one episode.")] = False
    labels: Annotated[bool, Option("labels", "Also write Audacity labels.")] = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.bitrate_kbps not in (allowed := BITRATES_BY_RATE[self.sample_rate]):
            raise SettingsError(
                f"bitrate must be one of {listed(allowed)} at {self.sample_rate} Hz, "
                f"not {self.bitrate_kbps}."
            )


@dataclass(frozen=True, kw_only=True)
class Tags(Group):
    """What the files say of themselves."""

    show: Annotated[str | None, Option("show", "The name of the show.")] = None
    station: Annotated[str | None, Option("station", "The name of the station.")] = None
    date: Annotated[str | None, Option("date", "The broadcast date, as 2024-03-09.")] = None
    cover: Annotated[str | None, Option("cover", "A JPEG or PNG picture.")] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        _check_date("date", self.date)


@dataclass(frozen=True, kw_only=True)
class Transcripts(Group):
    """Whether and how the talk is written down."""

    transcribe: Annotated[bool, Option("transcribe", "Write transcripts, keywords and titles.")] = (
        False
    )
    model: Annotated[str, Option("model", "Whisper: a Hugging Face name or a folder.")] = (
        "openai/whisper-small"
    )
    language: Annotated[
        str | None,
        Option(
            "language",
            "The language of the talk, and of old tags.",
            form=(_LANGUAGE, "a code such as en"),
        ),
    ] = None
    names: Annotated[
        Sequence[str], Option("names", "A person or place for Whisper to spell right. Repeatable.")
    ] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        if not all(isinstance(name, str) for name in self.names):
            raise SettingsError(f"names must be a list of text, not {[*self.names]!r}.")


@dataclass(frozen=True, kw_only=True)
class Holding(Group):
    """Whether a show is released at once."""

    hold: Annotated[
        str,
        Option(
            "hold",
            "Keep shows back until they are approved: none, doubtful or all.",
            choices=("none", "doubtful", "all"),
        ),
    ] = "none"


@dataclass(frozen=True, kw_only=True)
class Feed(Group):
    """What only the feed and the web page need."""

    base_url: Annotated[
        str | None,
        Option(
            "base-url",
            "The web address of the output folder.",
            form=(r"https?://[^\s/?#]+[^?#]*", "an address such as https://example.org/talk"),
        ),
    ] = None
    title: Annotated[str | None, Option("title", "The podcast's title.")] = None
    description: Annotated[str | None, Option("description", "What it is about.")] = None
    category: Annotated[
        str | None, Option("category", "One of Apple's, as News or Music/Music Interviews.")
    ] = None
    explicit: Annotated[bool | None, Option("explicit", "Whether it is for adults.")] = None
    email: Annotated[str | None, Option("email", "The owner's address. It is public.")] = None
    feed_items: Annotated[
        int | None, Option("feed-items", "Keep each feed to this many newest items.", (1, 10**6))
    ] = None


@dataclass(frozen=True, kw_only=True)
class Running(Group):
    """How the work is done. It changes nothing that can be heard."""

    jobs: Annotated[
        int | None, Option("jobs", "Cores to use, if not all usable ones.", (1, 1024))
    ] = None
    scheduler: Annotated[
        str | None,
        Option("scheduler", "Hand the shows to a Dask cluster: tcp://HOST:8786."),
    ] = None
    settle_seconds: Annotated[
        float,
        Option("settle", "In folders, leave files changed within these seconds.", _LENGTH),
    ] = 5.0


@dataclass(frozen=True, kw_only=True)
class Routine(Group):
    """What `splitter run` works on. No error repeats these, as an address may hold a secret."""

    recordings: Annotated[
        str | None, Option("recordings", "The folder of recordings, or the stream's address.")
    ] = None
    archive: Annotated[str | None, Option("archive", "The folder that gets the talk.")] = None
    upload: Annotated[
        str | None, Option("upload", "Copy the public files to a folder, sftp:// or s3://.")
    ] = None
    ping_url: Annotated[
        str | None, Option("ping-url", "An address to fetch after each healthy run.")
    ] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.upload and is_address(self.upload):
            _check_upload(self.upload)
        for key, text in (("ping-url", self.ping_url), ("recordings", stream_of(self))):
            if text and not re.match(r"https?://[^/\s]", text):
                raise SettingsError(f"{key}: an address must begin with http:// or https://.")


@dataclass(frozen=True, kw_only=True)
class Podcast(Feed, Transcripts, Tags):
    """What publishing needs: the feed's own settings, the language, the station and the cover."""


@dataclass(frozen=True, kw_only=True)
class Settings(Routine, Running, Podcast, Holding, Files, Matching, Segmentation, Input, Station):
    """What to look for and how to write it. Raises `SettingsError` for a senseless value."""

    def __post_init__(self) -> None:
        super().__post_init__()
        for programme in self.programmes:
            is_named_elsewhere = self.folder_programmes or (self.schedule and not programme.days)
            if not (programme.end or is_named_elsewhere):
                raise SettingsError(f"programme {programme.name}: it needs a start and an end.")
            for_programme(self, programme)


def changes_gain(settings: Files) -> bool:
    return settings.level or settings.loudness_lufs is not None


def folders_to_match(settings: Matching) -> dict[str, str]:
    """Those that are set, by their settings' keys."""
    return {key: name for key in FOLDERS_TO_MATCH if (name := getattr(settings, key)) is not None}


def has_schedule(settings: Station) -> bool:
    return bool(settings.schedule) or any(programme.end for programme in settings.programmes)


def zone_of_names(settings: Station) -> Zone:
    return zone_named(settings.logger_timezone or settings.timezone)


def stream_of(settings: Routine) -> str | None:
    return settings.recordings if is_address(settings.recordings or "") else None


def _check_upload(address: str) -> None:
    if re.match(r"\w+://[^/@]*:.*@", address):
        raise SettingsError(
            "upload must not hold a password. Keys belong in ~/.ssh, or in ~/.aws/credentials."
        )
    found = re.fullmatch(_UPLOAD, address)
    if not found or int(found["port"] or 0) >= 2**16:
        raise SettingsError(
            "upload must be a folder, sftp://USER@HOST/FOLDER or s3://BUCKET/FOLDER."
        )


def _check_date(key: str, text: str | None) -> None:
    with suppress(ValueError):
        if text is None or datetime.date.fromisoformat(text).isoformat() == text:
            return
    raise SettingsError(f"{key} must be a real day, as 2024-03-09, not {text!r}.")


FOLDERS_TO_MATCH = ("spots", "library", "allow")
# Though a model may also be a name, and the last two an address.
PATHS = (
    *FOLDERS_TO_MATCH,
    "playout_log",
    "cover",
    "classifier",
    "model",
    "schedule",
    "archive",
    "recordings",
    "upload",
)
OPTIONS = options_of(Settings)
DEFAULTS = {field.name: field.default for field in fields(Settings)}
NAMES = {option.key: name for name, (option, _) in OPTIONS.items()}


def names_in(*groups: type) -> list[str]:
    return [name for group in groups for name in options_of(group)]


def by_field(values: Mapping[str, Any]) -> dict[str, Any]:
    """From the keys that users write, such as `min-music`, to the arguments of `Settings`."""
    named = {}
    for written, value in values.items():
        key = written.lower().replace("_", "-")
        key = "programme" if key in ("program", "programs", "programmes") else key
        if key not in NAMES:
            raise SettingsError(f"unknown setting {written}.{suggestion(key, list(NAMES))}")
        if NAMES[key] in named:
            raise SettingsError(f"{key} is given twice.")
        named[NAMES[key]] = _as_meant(key, value)
        check(named[NAMES[key]], *OPTIONS[NAMES[key]])
    return named


def _as_meant(key: str, value: object) -> object:
    """A file may well write text for any other value or the reverse, or one item for a list."""
    option, kind = OPTIONS[NAMES[key]]
    if kind is tuple and isinstance(value, str | Mapping):
        return [value]
    if isinstance(value, str) and (kind is not str or option.choices or key == "detector"):
        word = value.strip().lower()
        with suppress(ValueError, KeyError):
            return _SWITCHES[word] if kind is bool else kind(word)
    if key == "channels" and isinstance(value, int | list):
        return ",".join(map(str, value)) if isinstance(value, list) else str(value)
    return str(value) if isinstance(value, datetime.date) else value


def overridden(values: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Both are arguments of `Settings`. An override also ends the values that it rules out."""
    thresholds, detector = (
        {"threshold", "paper_threshold"},
        values.get("detector", Segmentation.detector),
    )
    void = set()
    # A threshold means nothing to another detector, and the two ways to give it exclude each other.
    if overrides.get("detector", detector) != detector or thresholds & {*overrides}:
        void |= thresholds
    if overrides.get("keep_beds") or overrides.get("remove_beds"):
        void |= {"keep_beds", "remove_beds"}
    return {name: value for name, value in values.items() if name not in void} | {**overrides}


def for_programme(settings: Settings, programme: Programme) -> Settings:
    """The station's settings, overridden by the programme's own."""
    try:
        own = by_field(dict(programme.settings))
        if shared := sorted({*own} & {*names_in(Station, Running, Routine), "base_url"}):
            raise SettingsError(
                f"{OPTIONS[shared[0]][0].key} is for the whole station. "
                "Move it above the first [[programme]]."
            )
        show = None if programme.folder else programme.name  # a folder's shows have their own names
        general = vars(settings) | {"programmes": (), "show": show}
        return Settings(**overridden(general, own))
    except SettingsError as error:
        raise SettingsError(f"programme {programme.name}: {error}") from None
