"""What a label file says of a show, and how a set of segments measures up to it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from splitter.textfiles.labels import check_apart, read_labels
from splitter.textfiles.times import Label
from splitter.values.errors import SettingsError
from splitter.values.intervals import Interval, total
from splitter.values.options import suggestion

_KINDS = {"talk": "talk", "speech": "talk", "music": "music", "song": "music",
          "overlap": "overlap", "bed": "overlap"}  # fmt: skip
_OVERHANG_SECONDS = 1.0


@dataclass(frozen=True)
class Truth:
    """`overlap` is talk over music. Time without a label counts as nothing."""

    talk: Sequence[Label]
    music: Sequence[Label]
    overlap: Sequence[Label]

    @classmethod
    def beside(cls, show: Path) -> "Truth":
        names = (show.with_suffix(".txt"), show.with_suffix(".TXT"), Path(f"{show}.txt"))
        path = next(filter(Path.exists, names), None)
        if path is None:
            raise SettingsError(f"{show}: no label file. Export one from Audacity as {names[0]}.")
        labels = [_classed(label) for label in read_labels(path) if label.duration]
        check_apart(labels)
        kinds = ("talk", "music", "overlap")
        talk, music, overlap = ([x for x in labels if x.text == kind] for kind in kinds)
        if not talk and not music:
            raise SettingsError(f"{path}: no region is labelled talk or music.")
        return cls(talk, music, overlap)

    def check_within(self, duration: float) -> None:
        for label in (*self.talk, *self.music):
            if label.end > duration + _OVERHANG_SECONDS:
                raise label.error(f"the region lies past the show's end at {duration:.1f} s.")


def _classed(label: Label) -> Label:
    word = label.text.casefold()
    if word not in _KINDS:
        hint = suggestion(word, list(_KINDS))
        raise label.error(f"the text must be talk, music or overlap, not {label.text!r}.{hint}")
    return replace(label, text=_KINDS[word])


@dataclass(frozen=True)
class Tally:
    """Shares are in percent, and None where nothing has that label."""

    talk_kept: float | None
    music_leaked: float | None
    longest_leak: float
    overlap_kept: float | None

    @classmethod
    def of(cls, shows: Sequence[tuple[Truth, Sequence[Interval]]]) -> "Tally":
        def kept(kind: str) -> tuple[float | None, float]:
            """The percentage of that kind, and its longest piece."""
            seconds = sum(total(getattr(truth, kind)) for truth, _ in shows)
            pieces = [s for truth, cuts in shows for s in _shared(getattr(truth, kind), cuts)]
            return 100 * sum(pieces) / seconds if seconds else None, max(pieces, default=0.0)

        return cls(kept("talk")[0], *kept("music"), kept("overlap")[0])


def _shared(labels: Sequence[Interval], segments: Sequence[Interval]) -> list[float]:
    overlaps = (min(a.end, b.end) - max(a.start, b.start) for a in labels for b in segments)
    return [seconds for seconds in overlaps if seconds > 0]
