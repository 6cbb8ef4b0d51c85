"""Bring an MP3 to a loudness, as EBU R 128 measures it."""

import re
from collections.abc import Callable

from splitter.audio.encode import Target
from splitter.audio.process import Ffmpeg
from splitter.audio.recording import file_input
from splitter.values.errors import OutputError
from splitter.values.progress import Watch

HIGHEST_PEAK_DBTP = -1.2  # a little under the -1 that is asked for, as meters differ
_CLOSE_ENOUGH_LU = 0.5
_SILENT_LUFS = -70
_ATTEMPTS = 9


def normalise(write: Callable[[str], None], target: Target, lufs: float, watch: Watch) -> list[str]:
    """`write` encodes the audio through the given ffmpeg filters. Returns the warnings.

    Limiting lowers the loudness, and MP3 coding raises the peaks. So it is the finished file that
    is measured, and it is encoded again from the recording until it is right.
    """
    gain_db, ceiling_db, filters = 0.0, HIGHEST_PEAK_DBTP - 0.8, "anull"
    for attempt in range(_ATTEMPTS):
        write(filters)
        loudness, peak = _measure(target, watch)
        if loudness <= _SILENT_LUFS:
            return [f"{target.final.name} is too short or too quiet to be brought to a loudness."]
        close = abs(loudness - lufs) <= _CLOSE_ENOUGH_LU
        if close and peak <= HIGHEST_PEAK_DBTP:
            return []
        if not close:  # after the first time, the limiter takes back a part of any rise
            gain_db += (lufs - loudness) * (1.5 if attempt and loudness < lufs else 1)
        if attempt and peak > HIGHEST_PEAK_DBTP:
            ceiling_db = max(ceiling_db - (peak - HIGHEST_PEAK_DBTP + 0.2), -20)
        filters = (
            f"volume={gain_db:.2f}dB,aresample=96000,"  # to catch peaks between samples
            f"alimiter=limit={ceiling_db:.2f}dB:release=30:level=false:latency=true"
        )
    return [
        f"{target.final.name} could not be brought to {lufs:g} LUFS. "
        f"It is at {loudness:g}, with a peak of {peak:g} dBTP."
    ]


def _measure(target: Target, watch: Watch) -> tuple[float, float]:
    """The integrated loudness and the true peak."""
    meter = "ebur128=peak=true:framelog=verbose"  # which keeps each frame's line out of the log
    command = file_input(target.staged)["a:0"].output("pipe:", format="u8", ar=100, af=meter)
    with Ffmpeg(command.get_args(), str(target.final), watch) as process:
        while process.read(4096):  # a trickle of output shows that it has not hung
            pass
        succeeded = process.finish()
    found = re.findall(r"I: +(\S+) LUFS.*?Peak: +(\S+) dBFS", process.log, re.DOTALL)
    if not succeeded or not found:
        raise OutputError(f"{target.final}: its loudness cannot be measured: {process.complaint}.")
    return float(found[-1][0]), float(found[-1][1])
