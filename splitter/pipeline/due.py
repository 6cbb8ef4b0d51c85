"""What is due for a show, from what is asked and what the archive holds. No file is touched."""

from collections.abc import Sequence
from enum import Enum, Flag, auto

from splitter.archive.identity import if_restored
from splitter.archive.manifest import Manifest
from splitter.pipeline.request import Request
from splitter.textfiles.times import Label
from splitter.values.cutlist import CutList
from splitter.values.settings import Files, Input, Matching, Tags, Transcripts
from splitter.values.stored_settings import alike, finds_alike


class Due(Enum):
    """Each includes what follows from it: new cuts need new files, and those may need words."""

    NOTHING = auto()
    WORDS = auto()
    FILES = auto()  # from the cut list that the archive holds
    CORRECTIONS = auto()  # a person's cuts
    ANALYSIS = auto()  # a detector's


class Change(Flag):
    """What has become of a show's files, recordings and decisions since it was cut."""

    NONE = 0
    AUDIO_GONE = auto()
    WORDS_GONE = auto()  # or never made
    WORDS_EDITED = auto()
    RECORDINGS_GONE = auto()
    RETAGGED = auto()  # or its programme renamed
    GROWN = auto()
    DECISIONS = auto()


def due(request: Request, earlier: Manifest | None, changes: Change = Change.NONE) -> Due:
    if not earlier:
        return Due.ANALYSIS if _needs_analysis(request, None) else Due.CORRECTIONS
    settings = request.settings
    if Change.RECORDINGS_GONE not in changes:  # to cut what is left of them would lose talk
        if Change.GROWN in changes or _needs_analysis(request, earlier):
            return Due.ANALYSIS
        if request.cuts is not None and not _follows(if_restored(earlier).cut_list, request.cuts):
            return Due.CORRECTIONS
        if (
            request.force
            or changes & (Change.AUDIO_GONE | Change.RETAGGED | Change.DECISIONS)
            or not alike(settings, earlier.settings, Input, Matching, Files, Tags)
        ):
            return Due.FILES
    return Due.WORDS if needs_words(settings, earlier, changes) else Due.NOTHING


def needs_words(settings: Transcripts, earlier: Manifest, changes: Change) -> bool:
    if Change.WORDS_EDITED in changes:
        return True
    if not (settings.transcribe and earlier.result.segments):
        return False
    return Change.WORDS_GONE in changes or not alike(settings, earlier.settings, Transcripts)


def _needs_analysis(request: Request, earlier: Manifest | None) -> bool:
    settings = request.settings
    # A person's cuts need no detector, except to find, or to forget, the holes and the beds.
    edits = settings.is_strict or settings.removes_beds
    if earlier is None:
        return request.cuts is None or edits
    before = earlier.settings
    is_alike = alike(settings, before, Input) and finds_alike(settings, before, earlier.defaulted)
    if request.cuts is not None:
        return (edits or before.is_strict or before.removes_beds) and not is_alike
    if earlier.result.corrected:  # a person's cuts hold, whatever the settings
        return request.redetect
    # New weights alone are no reason, or an upgrade would recut every archive.
    other_weights = request.redetect and request.weights != earlier.weights
    return request.force or other_weights or not (is_alike and alike(settings, before, Matching))


def _follows(cut_list: CutList, cuts: Sequence[Label]) -> bool:
    wanted = [(cut.start, min(cut.end, cut_list.duration), cut.text or None) for cut in cuts]
    return cut_list.corrected and wanted == [(s.start, s.end, s.title) for s in cut_list.segments]
