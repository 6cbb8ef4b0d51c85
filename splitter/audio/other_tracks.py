"""Tell whether a file has sound on the tracks that are not used."""

import ffmpeg
import numpy as np

from splitter.audio.process import Ffmpeg
from splitter.audio.recording import Recording
from splitter.values.progress import Tracker

_RATE, _AUDIBLE = 8000, 0.01  # -40 dBFS, which is above the hiss of a line


def warn_of_other_tracks(recording: Recording, tracker: Tracker) -> list[str]:
    """They may hold a guest, or another station. Only the user knows which."""
    if not recording.other_tracks:
        return []
    container = recording.container()
    tracks = [container[f"a:{track - 1}"] for track in recording.other_tracks]
    mix = ffmpeg.filter(tracks, "amix", inputs=len(tracks), normalize=0)
    command = mix.output("pipe:", format="f32le", ar=_RATE, ac=1)
    with Ffmpeg(command.get_args(), recording.name, tracker) as process:
        while data := process.read(4 * _RATE):
            if np.abs(np.frombuffer(data, "<f4")).max() > _AUDIBLE:
                break
        if not data and process.finish():
            return []
    used = f"track {recording.track} is" if recording.track else "tracks 1 and 2 are"
    return [f"Only {used} used, and another audio track has sound. Set track to choose one."]
