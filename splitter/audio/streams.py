"""What ffmpeg says of a file's audio streams, and which of them to take."""

import re
from dataclasses import dataclass, replace

from splitter.values.errors import UnreadableError, UnsupportedError
from splitter.values.settings import Input

TO_STEREO = "pan=stereo|FL=FL+DL+FC+0.7*BL+0.7*SL|FR=FR+DR+FC+0.7*BR+0.7*SR"
PAIR = 0  # as a track: the first two, as left and right
_STREAM = re.compile(r"^  Stream #0:\d+\S*: Audio: (.*)", re.MULTILINE)
_LAYOUT = re.compile(r", (\d+) Hz, ([^,]+)")
_NAMED_LAYOUTS = {"mono": 1, "quad": 4, "hexagonal": 6, "octagonal": 8, "cube": 8,
                  "hexadecagonal": 16}  # fmt: skip


@dataclass(frozen=True)
class Stream:
    """`track` is counted from 1. `layout` is as `stereo`, `5.1(side)` or `10 channels`."""

    track: int
    codec: str
    rate: int
    layout: str
    others: tuple[int, ...] = ()  # the tracks that nobody has chosen to leave out

    @property
    def channels(self) -> int:
        name = self.layout.partition("(")[0]
        return sum(map(int, re.findall(r"\d+", name))) or _NAMED_LAYOUTS.get(name, 2)


def chosen_stream(
    log: str, wanted: Input, name: str, container: str | None = None
) -> Stream | None:
    """The track that is asked for, or else the one marked default. None if there is no audio.

    Cameras and editors write each channel of an MXF or QuickTime file as a mono track.
    """
    lines = _STREAM.findall(log)
    if not lines:
        return None
    default = next((n for n, line in enumerate(lines, 1) if "(default)" in line), 1)
    track = wanted.track or default
    if track > len(lines):
        raise UnreadableError(f"{name}: has no audio track {track}, but only {len(lines)}.")
    line = lines[track - 1]
    codec, layout = line.partition(",")[0], _LAYOUT.search(line)
    if codec.startswith("none"):
        raise undecodable(name, f"of an unknown kind {codec.removeprefix('none').strip()}".strip())
    if not layout:
        raise UnreadableError(f"{name}: holds no audio that can be decoded.")
    stream = Stream(track, codec, int(layout[1]), layout[2])
    if wanted.track:
        return stream
    others = tuple(n for n, other in enumerate(lines, 1) if n != track and _LAYOUT.search(other))
    if container in ("mxf", "mov") and track == 1 and 2 in others:
        pair = stream, chosen_stream(log, Input(track=2), name)
        if all(each and each.channels == 1 and each.codec.startswith("pcm") for each in pair):
            return replace(stream, track=PAIR, layout="2 channels", others=others[1:])
    return replace(stream, others=others)


def undecodable(name: str, kind: str) -> UnsupportedError:
    return UnsupportedError(
        f"{name}: its audio is {kind}, which cannot be decoded. Convert it first."
    )


def to_stereo(stream: Stream, wanted: Input, name: str) -> str:
    """The filter that gives two channels. Unlike `-ac 2`, it keeps the level of mono."""
    count = stream.channels
    if wanted.channels:
        numbers = [int(number) for number in wanted.channels.split(",")]
        if max(numbers) > count:
            raise UnreadableError(f"{name}: has no channel {max(numbers)}, but only {count}.")
        return f"pan=stereo|c0=c{numbers[0] - 1}|c1=c{numbers[-1] - 1}"
    if stream.layout.endswith(" channels"):  # ffmpeg knows no places for them
        left, right = ("+".join(f"c{n}" for n in range(side % count, count, 2)) for side in (0, 1))
        return f"pan=stereo|c0<{left}|c1<{right}"
    return TO_STEREO
