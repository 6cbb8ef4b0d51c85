"""The window's widgets and their looks. `window.py` gives them their behaviour."""

import tkinter as tk
from tkinter import font, ttk

_PAPER, _ACCENT, _FAINT, _TROUBLE = "#f4f5f5", "#13795b", "#566167", "#9a3b00"


class Widgets(ttk.Frame):
    def __init__(self, root: tk.Tk) -> None:
        _style(root)
        super().__init__(root, padding=18)
        self.pack(fill="both", expand=True)
        self.columnconfigure(1, weight=1)
        self.rowconfigure(7, weight=1)
        heading = "Drop recordings on this window, or browse for them."
        ttk.Label(self, text=heading, style="Hint.TLabel").grid(
            columnspan=3, sticky="w", pady=(0, 8)
        )
        self.source, self.destination, self.file_name = (
            self._field(row, text)
            for row, text in enumerate(("Recording", "Save in", "File name"), 1)
        )
        self.browse_source, self.browse_destination = (self._browse(row) for row in (1, 2))
        ttk.Label(self, text="optional", style="Hint.TLabel").grid(row=3, column=2)
        self.removes_beds = tk.BooleanVar(self)
        self.remove_beds = ttk.Checkbutton(
            self, text="Keep talk over music, and take the music out", variable=self.removes_beds
        )
        self.remove_beds.grid(row=4, column=1, sticky="w", pady=(4, 0))

        self.bar = ttk.Progressbar(self, maximum=1)
        self.bar.grid(row=5, columnspan=2, sticky="ew", pady=(16, 4))
        self.start = ttk.Button(self, text="Start", style="Accent.TButton")
        self.start.grid(row=5, column=2, padx=(8, 0), pady=(16, 4))
        self.status = ttk.Label(self, style="Status.TLabel", wraplength=580)
        self.status.grid(row=6, columnspan=3, sticky="w", pady=(0, 8))

        self.segments = self._table(row=7)
        self.notes = tk.Text(
            self, height=4, width=1, wrap="word", font="TkDefaultFont", takefocus=0
        )
        self.notes.configure(bg=_PAPER, fg=_TROUBLE, bd=0, highlightthickness=0, state="disabled")
        buttons = ttk.Frame(self)
        buttons.grid(row=9, columnspan=3, sticky="e", pady=(12, 0))
        self.open_folder, self.review, self.exit = (
            ttk.Button(buttons, text=text) for text in ("Open folder", "Review", "Exit")
        )
        for button in (self.open_folder, self.review, self.exit):
            button.pack(side="left", padx=(8, 0))

    def show_notes(self, lines: list[str]) -> None:
        self.notes.configure(state="normal")
        self.notes.replace("1.0", "end", "\n".join(lines))
        self.notes.configure(state="disabled")
        if lines:
            self.notes.grid(row=8, columnspan=3, sticky="ew", pady=(8, 0))
        else:
            self.notes.grid_remove()

    def _field(self, row: int, text: str) -> ttk.Entry:
        ttk.Label(self, text=text).grid(row=row, sticky="w", padx=(0, 12))
        entry = ttk.Entry(self, width=48)
        entry.grid(row=row, column=1, sticky="ew", pady=4)
        return entry

    def _browse(self, row: int) -> ttk.Button:
        button = ttk.Button(self, text="Browse…")
        button.grid(row=row, column=2, padx=(8, 0), pady=2)
        button.lift((self.source, self.destination)[row - 1])  # for the order of the Tab key
        return button

    def _table(self, row: int) -> ttk.Treeview:
        frame = ttk.Frame(self)
        frame.grid(row=row, columnspan=3, sticky="nsew")
        table = ttk.Treeview(frame, columns=("start", "length"), height=7, selectmode="browse")
        table.heading("#0", text="Talk", anchor="w")
        for column, text in (("start", "Starts at"), ("length", "Length")):
            table.heading(column, text=text, anchor="e")
            table.column(column, width=90, stretch=False, anchor="e")
        scroll = ttk.Scrollbar(frame, command=table.yview)
        table.configure(yscrollcommand=scroll.set)
        scroll.pack(side="right", fill="y")
        table.pack(fill="both", expand=True)
        return table


def _style(root: tk.Tk) -> None:
    style, usual = ttk.Style(root), font.nametofont("TkDefaultFont", root)
    style.configure("Hint.TLabel", foreground=_FAINT)
    if root.tk.call("tk", "windowingsystem") == "x11":  # the others have a native look
        style.theme_use("clam")
        style.configure(
            ".", background=_PAPER, bordercolor="#b9c0c4", lightcolor=_PAPER, darkcolor=_PAPER
        )
        style.map(".", background=[])
        style.configure("Hint.TLabel", foreground=_FAINT)
        style.configure("TButton", background="white", padding=(4, 4))
        style.configure("TEntry", padding=4)
        style.configure(
            "Accent.TButton", background=_ACCENT, foreground="white", focuscolor="white"
        )
        style.map("Accent.TButton", background=[("active", "#0f644b")])
        style.configure("Horizontal.TProgressbar", background=_ACCENT, troughcolor="#e3e6e7")
        style.configure("Treeview.Heading", background="#e3e6e7", relief="flat")
        style.map(
            "Treeview", background=[("selected", "#d9f0e6")], foreground=[("selected", "black")]
        )
    style.configure("Status.TLabel", font=(usual.actual("family"), usual.actual("size"), "bold"))
    style.configure("Treeview", rowheight=usual.metrics("linespace") + 8)
