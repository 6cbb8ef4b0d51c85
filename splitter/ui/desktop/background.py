"""A run in the background, which a window can look in on without ever waiting."""

import threading
import time
from collections.abc import Sequence
from pathlib import Path
from queue import SimpleQueue

from splitter.api import split_all
from splitter.textfiles.config import load_settings
from splitter.values.errors import Cancelled, SplitterError
from splitter.values.progress import Progress
from splitter.values.results import Result

_STAGES = {"analysing": "Finding the talk", "cutting": "Writing MP3 files",
           "transcribing": "Transcribing"}  # fmt: skip


class Background(threading.Thread):
    def __init__(
        self,
        sources: Sequence[Path],
        out: Path,
        name: str | None,
        config: Path | None,
        chosen: dict[str, bool],
    ) -> None:
        super().__init__()
        self._sources, self._config, self.out, self._stem = sources, config, out, name
        self._began = time.monotonic()
        self._chosen = chosen
        self.cancel = threading.Event()
        self.progress = Progress("starting", 0)
        self.results: SimpleQueue[Result] = SimpleQueue()
        self.error: str | None = None

    def run(self) -> None:
        try:
            settings = load_settings(self._config, **self._chosen)
            for result in split_all(
                self._sources,
                self.out,
                settings,
                name=self._stem,
                progress=self._note,
                cancel=self.cancel,
            ):
                self.results.put(result)
        except Cancelled:
            pass
        except SplitterError as error:
            self.error = str(error)

    def _note(self, progress: Progress) -> None:
        self.progress = progress

    def status(self) -> str:
        doing = _STAGES.get(self.progress.stage, "Working")
        fraction, elapsed = self.progress.fraction, time.monotonic() - self._began
        if fraction < 0.02 or elapsed < 1:
            return f"{doing}…"
        left = elapsed * (1 - fraction) / fraction
        amount = f"{round(left / 60)} minutes" if left > 90 else f"{max(2, round(left))} seconds"
        return f"{doing}… about {amount} left"
