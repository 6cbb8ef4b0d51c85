from dataclasses import replace

import pytest

from splitter import Result, Segment, Settings
from splitter.archive.manifest import Manifest
from splitter.pipeline.due import Change, Due, due
from splitter.pipeline.request import Request
from splitter.textfiles.labels import as_cuts

SEGMENTS = (Segment(10, 40), Segment(70, 100))


def archived(changes=Change.WORDS_GONE, *, transcribe=False, **facts):
    result = Result(source=None, duration=100, detector="guarded", segments=SEGMENTS)
    unused = dict.fromkeys(["path", "file_hash", "files", "overview", "identity"])
    settings = Settings(transcribe=transcribe)
    return Manifest(
        result=replace(result, **facts), settings=settings, weights="old", **unused
    ), changes


ARCHIVED = {
    "nothing": (None, Change.NONE),
    "detected": archived(),
    "corrected": archived(corrected=True),
    "no talk": archived(segments=()),
    "an MP3 is gone": archived(Change.AUDIO_GONE),
    "a takedown is undone": archived(Change.DECISIONS),
    "its recordings are gone": archived(Change.AUDIO_GONE | Change.RECORDINGS_GONE),
    "transcribed": archived(Change.NONE, transcribe=True),
    "a transcript is edited": archived(Change.WORDS_EDITED, transcribe=True),
    "a transcript is gone": archived(transcribe=True),
}
SAME_CUTS, OTHER_CUTS = as_cuts(SEGMENTS), as_cuts(SEGMENTS[:1])


def asked(*, force=False, redetect=False, cuts=None, weights="old", **settings):
    return Request(
        settings=Settings(**settings), force=force, redetect=redetect, cuts=cuts, weights=weights
    )


@pytest.mark.parametrize(
    ("show", "request_", "expected"),
    [
        ("nothing", asked(), Due.ANALYSIS),
        ("nothing", asked(cuts=SAME_CUTS), Due.ANALYSIS),  # to find the beds within them
        ("nothing", asked(cuts=SAME_CUTS, remove_beds=False, strict=False), Due.CORRECTIONS),
        ("detected", asked(), Due.NOTHING),
        ("detected", asked(jobs=1, title="The feed"), Due.NOTHING),
        ("detected", asked(force=True), Due.ANALYSIS),
        ("detected", asked(min_music_seconds=2), Due.ANALYSIS),
        ("detected", asked(mono=True), Due.FILES),
        ("detected", asked(station="Harbour Radio", transcribe=True), Due.FILES),
        ("detected", asked(transcribe=True), Due.WORDS),
        ("detected", asked(cuts=SAME_CUTS), Due.CORRECTIONS),
        ("detected", asked(redetect=True), Due.NOTHING),
        ("detected", asked(weights="new"), Due.NOTHING),
        ("detected", asked(weights="new", mono=True), Due.FILES),
        ("detected", asked(weights="new", redetect=True), Due.ANALYSIS),
        ("an MP3 is gone", asked(weights="new"), Due.FILES),
        ("corrected", asked(), Due.NOTHING),
        ("corrected", asked(min_music_seconds=2), Due.NOTHING),
        ("corrected", asked(force=True), Due.FILES),
        ("corrected", asked(mono=True), Due.FILES),
        ("corrected", asked(redetect=True), Due.ANALYSIS),
        ("corrected", asked(cuts=SAME_CUTS), Due.NOTHING),
        ("corrected", asked(cuts=as_cuts([SEGMENTS[0], Segment(70, 100.05)])), Due.NOTHING),
        (
            "corrected",
            asked(cuts=as_cuts([SEGMENTS[0], Segment(70, 100, title="News")])),
            Due.CORRECTIONS,
        ),
        ("corrected", asked(cuts=OTHER_CUTS, redetect=True), Due.CORRECTIONS),
        ("no talk", asked(transcribe=True), Due.NOTHING),
        ("transcribed", asked(transcribe=True), Due.NOTHING),
        ("transcribed", asked(), Due.NOTHING),
        ("transcribed", asked(transcribe=True, language="fr"), Due.WORDS),
        ("a takedown is undone", asked(), Due.FILES),
        ("its recordings are gone", asked(force=True), Due.NOTHING),
        ("a transcript is edited", asked(), Due.WORDS),
        ("a transcript is gone", asked(transcribe=True), Due.WORDS),
    ],
)
def test_what_is_due(show, request_, expected):
    assert due(request_, *ARCHIVED[show]) is expected
