"""Folders of recordings, loaded for training."""

import subprocess
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from imageio_ffmpeg import get_ffmpeg_exe

from splitter.values.arrays import Floats

RATE = 16_000
LONGEST_SECONDS = 300  # of each file, so that hours of folders fit in memory
HOLD_ASIDE_EVERY = 8


def recordings(folder: Path, *, held_aside: bool) -> list[list[Path]]:
    """The files of each subfolder: either every eighth one, kept for tuning, or the others."""
    groups = defaultdict(list)
    for file in sorted(folder.rglob("*.*")):
        if file.is_file() and file.suffix.lower() not in (".txt", ".md", ".jpg", ".png"):
            groups[file.parent].append(file)
    chosen = (
        [file for i, file in enumerate(files) if (i % HOLD_ASIDE_EVERY == 1) == held_aside]
        for files in groups.values()
    )
    return [files for files in chosen if files]


def load(
    file: Path, rate: int = RATE, *, stereo: bool = False, seconds: int = LONGEST_SECONDS
) -> Floats:
    """The recording without the silence at its ends, of shape (samples,) or (2, samples)."""
    channels = 2 if stereo else 1
    command = [get_ffmpeg_exe(), "-v", "fatal", "-i", f"file:{file}", "-t", str(seconds)]
    output = ["-vn", "-ac", str(channels), "-ar", str(rate), "-f", "f32le", "-"]
    decoded = subprocess.run([*command, *output], stdout=subprocess.PIPE, check=False)
    audio = np.frombuffer(decoded.stdout, np.float32).reshape(-1, channels).T.copy()
    level = np.abs(audio).max(axis=0)
    loud = np.flatnonzero(level > 0.005 * level.max(initial=0))
    if decoded.returncode or not len(loud):
        raise SystemExit(f"{file}: no sound found. Training folders must hold only recordings.")
    return audio[slice(None) if stereo else 0, loud[0] : loud[-1] + 1]


class Library:
    """Draws a folder, then one of its subfolders, then a file, so that no source dominates."""

    def __init__(self, folders: Sequence[list[list[Floats]]]) -> None:
        self._folders = folders

    @classmethod
    def read(cls, folders: Sequence[Path], *, held_aside: bool, **form: Any) -> "Library":
        """A folder that is named twice is drawn twice as often. `form` is passed to `load`."""

        def stored(file: Path) -> Floats:
            """Stereo is most of the memory, and is only ever read through `excerpt`."""
            audio = load(file, **form)
            return audio.astype(np.float16) if audio.ndim == 2 else audio

        with ThreadPoolExecutor(2) as pool:
            loaded = {
                folder: [
                    list(pool.map(stored, files))
                    for files in recordings(folder, held_aside=held_aside)
                ]
                for folder in set(folders)
            }
        if empty := [folder for folder, groups in loaded.items() if not groups]:
            raise SystemExit(f"{empty[0]}: a training folder needs at least two recordings.")
        return cls([loaded[folder] for folder in folders])

    def mixed_with(self, odds: float, clips: list[Floats]) -> "Library":
        """One that draws from `clips` at about these odds, and otherwise as this one does."""
        own = list(self._folders) * max(1, 20 // len(self._folders))
        return Library([*own, *[[clips]] * round(len(own) * odds / (1 - odds))])

    def draw(self, rng: np.random.Generator) -> Floats:
        groups = self._folders[int(rng.integers(len(self._folders)))]
        files = groups[rng.integers(len(groups))]
        clip: Floats = files[rng.integers(len(files))]
        return clip
