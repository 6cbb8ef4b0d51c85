"""What the terminal shows."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from tqdm import tqdm

from splitter.values.progress import Progress, ProgressCallback
from splitter.values.text import plain


def say(text: str) -> None:
    """Print without tearing the progress bar."""
    tqdm.write(text, nolock=True)
    sys.stdout.flush()


def complain(message: str) -> None:
    tqdm.write(f"splitter: {plain(message)}", sys.stderr, nolock=True)


def warn(message: str) -> None:
    complain(f"warning: {message}")


def table(rows: Sequence[Sequence[str]], align: str) -> str:
    """`align` has a `<` or a `>` for each column."""
    cells = [[plain(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = (zip(row, align, widths, strict=True) for row in cells)
    return "\n".join("  ".join(f"{c:{a}{w}}" for c, a, w in line).rstrip() for line in lines)


@contextmanager
def progress_bar(*, quiet: bool) -> Iterator[ProgressCallback | None]:
    """One bar for the whole run, only on a terminal."""
    if quiet or not sys.stderr.isatty():
        yield None
        return
    layout = "{desc:12} {percentage:3.0f}%|{bar}| {remaining} left"
    with tqdm(total=1, desc="starting", bar_format=layout, leave=False, smoothing=0.05) as bar:

        def show(progress: Progress) -> None:
            bar.set_description_str(progress.stage, refresh=False)
            bar.update(min(progress.fraction, 1) - bar.n)

        yield show
