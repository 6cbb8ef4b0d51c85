"""What is due for a show, from what is asked and what the archive holds. No file is touched."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

from splitter.textfiles.times import Label
from splitter.values.cutlist import CutList
from splitter.values.settings import (
    Files,
    Finding,
    Input,
    Settings,
    Spots,
    Tags,
    Transcripts,
    alike,
)


class Due(Enum):
    """Each includes what follows from it: new cuts need new files, and those may need words."""

    NOTHING = auto()
    WORDS = auto()
    FILES = auto()  # from the cut list that the archive holds
    CORRECTIONS = auto()  # a person's cuts
    ANALYSIS = auto()  # a detector's


@dataclass(frozen=True, kw_only=True)
class Asked:
    """`weights` names those that an analysis would use now."""

    settings: Settings
    force: bool = False
    redetect: bool = False
    cuts: Sequence[Label] | None = None
    weights: str | None = None


@dataclass(frozen=True, kw_only=True)
class Held:
    """What the archive holds of a show, and what has become of its recordings since."""

    settings: Settings
    cut_list: CutList
    has_audio: bool = True
    has_words: bool = False
    has_recordings: bool = True
    is_retagged: bool = False
    has_grown: bool = False


def due(asked: Asked, held: Held | None) -> Due:
    if held and not held.has_recordings:  # to cut what is left of them would lose talk
        return Due.WORDS if needs_words(asked.settings, held) else Due.NOTHING
    if (held and held.has_grown) or _needs_analysis(asked, held):
        return Due.ANALYSIS
    if held is None or (asked.cuts is not None and not _follows(held.cut_list, asked.cuts)):
        return Due.CORRECTIONS
    if (
        asked.force
        or not held.has_audio
        or held.is_retagged
        or not alike(asked.settings, held.settings, Input, Spots, Files, Tags)
    ):
        return Due.FILES
    return Due.WORDS if needs_words(asked.settings, held) else Due.NOTHING


def needs_words(settings: Transcripts, held: Held) -> bool:
    is_current = held.has_words and alike(settings, held.settings, Transcripts)
    return settings.transcribe and bool(held.cut_list.segments) and not is_current


def _needs_analysis(asked: Asked, held: Held | None) -> bool:
    if asked.cuts is not None:
        # A person's cuts need no detector, except to find, or to forget, the holes and the beds.
        before = held.settings if held else Settings()
        edits = any(each.strict or each.remove_beds for each in (asked.settings, before))
        return edits and not alike(asked.settings, before, Input, Finding)
    if held is None:
        return True
    if held.cut_list.corrected:  # a person's cuts hold, whatever the settings
        return asked.redetect
    # New weights alone are no reason, or an upgrade would recut every archive.
    other_weights = asked.redetect and asked.weights != held.cut_list.weights
    is_alike = alike(asked.settings, held.settings, Input, Finding, Spots)
    return asked.force or other_weights or not is_alike


def _follows(cut_list: CutList, cuts: Sequence[Label]) -> bool:
    wanted = [(cut.start, min(cut.end, cut_list.duration), cut.text or None) for cut in cuts]
    return cut_list.corrected and wanted == [(s.start, s.end, s.title) for s in cut_list.segments]
