"""What real encoders and noise reducers do to sound. Both leave warbles that pass for notes."""

import subprocess

import numpy as np
from imageio_ffmpeg import get_ffmpeg_exe
from numpy.random import Generator

from scripts.training.effects import excerpt, normalised
from scripts.training.folders import RATE
from splitter.values.arrays import Floats

_LONGEST_SAMPLES = 12 * RATE
_CODECS = (  # the encoder, its container, its sample rates, and kbit/s for each channel
    ("libmp3lame", "mp3", (16_000, 22_050, 24_000), (16, 24, 32, 48)),
    ("libmp3lame", "mp3", (8000, 11_025), (8, 16, 24)),
    ("libmp3lame", "mp3", (44_100,), (32, 48)),
    ("aac", "adts", (16_000, 24_000), (12, 16, 24, 32)),
    ("libopus", "ogg", (16_000,), (6, 8, 12, 16)),
    ("wmav2", "asf", (16_000, 22_050), (24, 32)),
)


def _ffmpeg(data: bytes, *arguments: object) -> bytes:
    command = [get_ffmpeg_exe(), "-v", "fatal", *map(str, arguments), "-"]
    return subprocess.run(command, input=data, stdout=subprocess.PIPE, check=True).stdout


def worn(rng: Generator, clip: Floats, noise: Floats | None = None) -> Floats:
    """Some seconds of the clip, perhaps with noise, after a filter and a starved encoder."""
    length = max(RATE, min(clip.shape[-1] - 3, _LONGEST_SAMPLES))
    audio = normalised(excerpt(rng, clip, length), -26)
    if noise is not None and rng.random() < 0.6:
        audio = audio + normalised(excerpt(rng, noise, length), rng.uniform(-60, -38))
    filters = [
        "anull",
        "anull",
        f"afftdn=nr={rng.uniform(10, 40):.0f}:nf={rng.uniform(-55, -30):.0f}",
        f"agate=threshold={rng.uniform(0.005, 0.03):.3f}:ratio=6",
        f"speechnorm=e={rng.uniform(4, 20):.0f}:r=0.001",
    ]
    codec, container, rates, bitrates = _CODECS[rng.integers(len(_CODECS))]
    channels = len(np.atleast_2d(audio))
    raw = ("-f", "f32le", "-ar", RATE, "-ac", channels)
    coded = _ffmpeg(
        audio.T.astype(np.float32).tobytes(),
        *(*raw, "-i", "-", "-af", rng.choice(filters), "-c:a", codec, "-ar", rng.choice(rates)),
        *("-b:a", f"{rng.choice(bitrates) * channels}k", "-f", container),
    )
    decoded = np.frombuffer(_ffmpeg(coded, "-i", "-", *raw), np.float32)
    return decoded.copy() if clip.ndim == 1 else decoded.reshape(-1, channels).T.copy()
