"""One show or a whole archive under review: all that the pages can ask, whoever asks it."""

import io
import time
from dataclasses import asdict
from pathlib import Path
from typing import Any, Self

from splitter.analysis.edges import between_pauses
from splitter.archive.archive import Archive
from splitter.archive.decision import signed_in
from splitter.archive.manifest_files import manifest_at
from splitter.pipeline.telltales import telltales
from splitter.rendering.excerpt import write_wav
from splitter.ui.review.actions import Action, Body
from splitter.ui.review.inbox import Inbox
from splitter.ui.review.messages import for_staff
from splitter.ui.review.playback import LONGEST_EXCERPT_SECONDS, Playbacks, as_published
from splitter.ui.review.saving import Saving, Savings
from splitter.ui.review.views import show_view, state_of_show
from splitter.values.errors import OutputError, RecordingError
from splitter.values.intervals import Interval
from splitter.values.progress import Tracker

_PATIENCE_SECONDS = 0.6  # after which a page is answered, and the saving goes on behind it
_OF_A_CHOSEN_ROW = ("segments", "dropped", "duration", "sounding", "still_public")
_PRESENT_SECONDS = 12  # a page that is open asks more often than this


class Review:
    """A context manager. `place` is a manifest or a folder; only the latter has an `inbox`."""

    def __init__(self, place: Path, source: Path | None, config: Path | None = None) -> None:
        self.place, self._source = place, source
        self._archive = Archive(place) if place.is_dir() else Archive.around(manifest_at(place))
        self.inbox = Inbox(self._archive, config) if place.is_dir() else None
        self.playbacks, self.savings = Playbacks(source), Savings(self._archive)
        self._shown: dict[tuple[str | None, Path], str] = {}
        self._seen: dict[tuple[str | None, Path], float] = {}

    def __enter__(self) -> Self:
        if not self.inbox:
            self.playbacks.of(self.place)  # so that a fault is reported where it was started
        self.savings.resume(self._action)
        return self

    def __exit__(self, *_: object) -> None:
        if self.inbox:
            self.inbox.week.close()
        self.savings.close()
        self.playbacks.tidy(0)

    def listing(self) -> dict[str, Any]:
        assert self.inbox
        listing, savings = self.inbox.listing(), self.savings.latest()
        for row in listing["shows"]:
            self._note_shown(path := self.inbox.path_of(row["key"]), row)
            row["saving"] = (
                last.to_json() if (last := savings.get(path)) and not last.ended.is_set() else None
            )
            if last and last.fault and not last.is_told:
                listing["failed"].append(
                    {"name": f"A change to {row['title']}", "error": last.fault}
                )
        return listing | {"who": signed_in.get()}

    def view(self, path: Path, *, is_row: bool) -> dict[str, Any]:
        """As a row, with what the inbox needs only of the chosen show. No audio is opened."""
        last, view = (
            self.savings.find(path),
            show_view(self._archive, manifest := manifest_at(path)),
        )
        if self.inbox and is_row:
            view = self.inbox.row(manifest) | {key: view[key] for key in _OF_A_CHOSEN_ROW}
        view["saving"] = last.to_json() if last and not last.ended.is_set() else None
        return view

    def show(self, path: Path) -> dict[str, Any]:
        """Without its recording it has no `rate`, and only its text can be changed."""
        view = show_view(self._archive, manifest_at(path))
        view["has_inbox"] = bool(self.inbox)
        try:
            view["rate"] = self.playbacks.of(path).rate
        except RecordingError as error:
            view |= {"rate": None, "warnings": [*view["warnings"], for_staff(str(error))]}
        return self._note_shown(path, view)

    def state(self, path: Path, saving_id: str | None) -> dict[str, Any]:
        """What an open page asks for every few seconds."""
        who, now, manifest = signed_in.get(), time.monotonic(), manifest_at(path)
        self._seen[who, path] = now
        present = (key for key, seen in [*self._seen.items()] if seen > now - _PRESENT_SECONDS)
        saving = self.savings.find(path, saving_id)
        report = saving and saving.to_json() | {"is_told": saving.is_told}
        if saving and report and saving_id and report["error"]:
            saving.is_told = True
        return state_of_show(self._archive, manifest) | {
            "saving": report,
            "others": sorted(name for name, at in present if at == path and name and name != who),
        }

    def read(self, name: str, path: Path, body: Body) -> Action:
        """To try `again` after a change that failed is to make that change."""
        if (
            name == "again"
            and (last := self.savings.find(path))
            and last.fault
            and not last.is_made
        ):
            return self._action(last.action.name, path, {**last.action.body, "id": body.get("id")})
        sound = body.get("sound") or self._shown.get((signed_in.get(), path))
        return self._action(name, path, {**body, "sound": sound})

    def _action(self, name: str, path: Path, body: Body) -> Action:
        return Action(name, body, path, self._archive, self._source)

    def start(self, action: Action) -> Saving:
        saving = self.savings.start(action)
        if saving.saved.wait(_PATIENCE_SECONDS) and saving.fault:
            saving.is_told = True
            raise OutputError(saving.fault)
        return saving

    def round_words(self, path: Path, first: Interval, last: Interval) -> dict[str, Any]:
        """The stretch to cut, and the titles that would give it away."""
        playback = self.playbacks.of(path)
        hole = between_pauses(first, last, playback.samples, playback.rate)
        return asdict(hole) | {"titles": telltales(self._archive, manifest_at(path), hole)}

    def doubt(self, path: Path, start: float, end: float) -> bytes:
        """As a WAV file. If the recording is gone, it is what the MP3 files have of it."""
        end = min(end, start + LONGEST_EXCERPT_SECONDS)
        try:
            playback = self.playbacks.of(path)
            rate, samples = playback.rate, playback.audio(start, end, cleaned=True)
        except RecordingError:
            rate, samples = as_published(manifest_at(path), Interval(start, end), Tracker())
        with io.BytesIO() as file:
            write_wav(file, rate, [samples])
            return file.getvalue()

    def _note_shown(self, path: Path, view: dict[str, Any]) -> dict[str, Any]:
        """Which sound a person is told of, as that is what their approval is for."""
        self._shown[signed_in.get(), path] = view["sound"]
        return view
