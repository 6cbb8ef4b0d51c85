"""The window of the paper's section 2.1: choose, start, watch, and see what was found."""

import os
import threading
import tkinter as tk
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from tkinter import filedialog, ttk
from typing import Any

from splitter.textfiles.config import load_settings
from splitter.ui.desktop.background import Background
from splitter.ui.desktop.destination import destination_for, remember, remembered
from splitter.ui.desktop.opening import open_folder, open_page
from splitter.ui.desktop.widgets import Widgets
from splitter.ui.review.server import serving
from splitter.values.errors import SplitterError
from splitter.values.results import Result, playing_seconds
from splitter.values.text import clock_time, plain

_TICK_MS = 50


class Window:
    """Raises `tk.TclError` if there is no display. `closing` may be set from any thread."""

    def __init__(self, closing: threading.Event, config: Path | None = None) -> None:
        self.root = tk.Tk(className="Splitter")
        self.root.title("Splitter")
        self.view = view = Widgets(self.root)
        self._closing, self._config = closing, config
        self._task: Background | None = None
        self._out: Path | None = None
        self._sources: list[Path] = []
        self._results: dict[str, Result] = {}
        self._notes: list[str] = []
        self._review_errors: SimpleQueue[str] = SimpleQueue()
        self._reviews: list[threading.Thread] = []
        for button, command in (
            (view.browse_source, self._browse_source),
            (view.browse_destination, self._browse_destination),
            (view.start, self.start_or_cancel),
            (view.open_folder, self._open_folder),
            (view.review, self._review),
            (view.exit, closing.set),
        ):
            button.configure(command=command)
        self.root.bind("<Return>", self._on_return)
        self.root.bind("<Escape>", lambda _: self._task.cancel.set() if self._task else None)
        self.root.protocol("WM_DELETE_WINDOW", closing.set)
        self._accept_drops()
        _fill(view.destination, str(remembered() or ""))
        with suppress(SplitterError):  # starting meets the same error, and shows it
            view.removes_beds.set(load_settings(config).removes_beds)
        self._as_filed = view.removes_beds.get()
        self._refresh()
        view.source.focus_force()
        self.root.update_idletasks()
        self.root.minsize(self.root.winfo_reqwidth(), self.root.winfo_reqheight())
        self._tick()

    def run(self) -> None:
        """Until it is closed. Tk aborts if another thread is the last to let go of it."""
        self.root.mainloop()
        for review in self._reviews:
            review.join()

    def choose(self, sources: Sequence[Path]) -> None:
        if sources:
            self._sources = list(sources)
            _fill(self.view.source, _described(sources))
            _fill(self.view.file_name, "")
            if not self.view.destination.get():
                _fill(self.view.destination, str(destination_for(sources[0])))

    def drop(self, sources: Sequence[Path]) -> None:
        if sources and not self._task:
            self.choose(sources)
            self.start_or_cancel()

    def start_or_cancel(self) -> None:
        view = self.view
        typed, folder = view.source.get(), view.destination.get()
        if self._task:
            self._task.cancel.set()
        elif not typed.strip():
            self._ask(view.source, "Choose a recording first.")
        elif not folder.strip():
            self._ask(view.destination, "Choose a folder to save the talk in.")
        else:
            sources = self._sources if typed == _described(self._sources) else [_path(typed)]
            name = view.file_name.get().strip().removesuffix(".mp3") or None
            self._results, self._notes, self._out = {}, [], _path(folder)
            view.segments.delete(*view.segments.get_children())
            self._task = Background(sources, self._out, name, self._config, self._chosen())
            self._task.start()
            self._refresh()

    def _chosen(self) -> dict[str, bool]:
        """The settings that were changed here, which override those in the file."""
        ticked = self.view.removes_beds.get()
        return {} if ticked == self._as_filed else {"remove_beds": ticked, "keep_beds": False}

    def _tick(self) -> None:
        if task := self._task:
            if self._closing.is_set():
                task.cancel.set()
            running = task.is_alive()
            while not task.results.empty():
                self._list(task.results.get())
            self.view.bar.configure(value=task.progress.fraction)
            self.view.status.configure(text=task.status())
            if not running:
                self._finish(task)
        while not self._review_errors.empty():
            self._notes.append(self._review_errors.get())
            self._refresh()
        if self._closing.is_set() and not self._task:
            self.root.destroy()
        else:
            self.root.after(_TICK_MS, self._tick)

    def _list(self, result: Result) -> None:
        name, table = plain(result.source.name if result.source else ""), self.view.segments
        self._notes += [f"{name}: {warning}" for warning in result.warnings]
        self._notes += [result.error] if result.error else []
        text = f"{name} (done before)" if result.status == "skipped" and result.manifest else name
        text += " (held until you review it)" * result.held
        length = "failed" if result.error else clock_time(playing_seconds(*result.segments))
        row = table.insert("", "end", text=text, values=("", length), open=True)
        self._results[row] = result
        for segment in result.segments:
            times = (clock_time(segment.start), clock_time(playing_seconds(segment)))
            table.insert(
                row, "end", text=plain(segment.path.name if segment.path else ""), values=times
            )
        self._refresh()

    def _finish(self, task: Background) -> None:
        self._task, failed = None, [r for r in self._results.values() if r.error]
        self._notes += [task.error] if task.error else []
        if task.cancel.is_set():
            status = "Cancelled."
        elif task.error or failed:
            status = "Something went wrong. See below."
        else:
            status = "Done!" if self._results else "No recordings were found there."
        if self._manifest():
            remember(task.out)
        self.view.bar.configure(value=status == "Done!")
        self.view.status.configure(text=status)
        self._refresh()

    def _refresh(self) -> None:
        view, idle, done = self.view, not self._task, self._manifest() is not None
        view.start.configure(text="Start" if idle else "Cancel")
        fields = (
            view.source,
            view.destination,
            view.file_name,
            view.remove_beds,
            view.browse_source,
            view.browse_destination,
        )
        usable = dict.fromkeys(fields, idle) | dict.fromkeys((view.open_folder, view.review), done)
        for widget, can in usable.items():
            widget.state(["!disabled" if can else "disabled"])
        view.show_notes([plain(note) for note in self._notes])

    def _manifest(self) -> Path | None:
        """That of the selected show, or else of the first that has one."""
        table = self.view.segments
        rows = [*(table.parent(row) or row for row in table.selection()), *self._results]
        return next(filter(None, (self._results[row].manifest for row in rows)), None)

    def _review(self) -> None:
        def serve(place: Path) -> None:
            try:
                with serving(place) as address:
                    if not open_page(address):
                        self._review_errors.put(f"Open this address in a browser: {address}")
                    self._closing.wait()
            except SplitterError as error:
                self._review_errors.put(str(error))

        is_one = len(self._results) == 1 or self.view.segments.selection()
        place = self._manifest() if is_one else self._out
        self._reviews.append(threading.Thread(target=serve, args=(place,)))
        self._reviews[-1].start()
        self.view.status.configure(text="Keep this window open while you review in the browser.")

    def _open_folder(self) -> None:
        if self._out and not open_folder(self._out):
            self.view.status.configure(text=plain(f"The files are in {self._out}"))

    def _browse_source(self) -> None:
        names = filedialog.askopenfilenames(parent=self.root, title="Choose recordings")
        self.choose([Path(name) for name in names])

    def _browse_destination(self) -> None:
        if folder := filedialog.askdirectory(parent=self.root, title="Save the talk in"):
            _fill(self.view.destination, folder)

    def _ask(self, field: ttk.Entry, request: str) -> None:
        self.view.status.configure(text=request)
        field.focus_set()

    def _on_return(self, event: "tk.Event[tk.Misc]") -> None:
        if isinstance(event.widget, ttk.Button):
            event.widget.invoke()
        elif not self._task:
            self.start_or_cancel()

    def _accept_drops(self) -> None:
        def dropped(event: Any) -> str:
            self.drop([Path(name) for name in self.root.tk.splitlist(event.data)])
            return "copy"

        with suppress(ImportError, RuntimeError, tk.TclError):  # then Browse still works
            from tkinterdnd2 import DND_FILES, TkinterDnD

            TkinterDnD.require(self.root)
            view: Any = self.view
            view.drop_target_register(DND_FILES)
            view.dnd_bind("<<Drop>>", dropped)


def _described(sources: Sequence[Path]) -> str:
    return plain(str(sources[0]) if len(sources) == 1 else "; ".join(s.name for s in sources))


def _path(typed: str) -> Path:
    """Windows puts quotes around a path that is copied."""
    return Path(os.path.expanduser(typed.strip().strip('"')))


def _fill(field: ttk.Entry, text: str) -> None:
    field.delete(0, "end")
    field.insert(0, text)
    field.xview("end")
