from dataclasses import replace

import pytest

from splitter import Segment, Settings
from splitter.pipeline.due import Asked, Due, Held, due
from splitter.textfiles.labels import as_cuts
from splitter.values.cutlist import CutList, Overview

SEGMENTS = (Segment(10, 40), Segment(70, 100))
DETECTED = Held(
    settings=Settings(),
    cut_list=CutList(
        duration=100,
        detector="guarded",
        overview=Overview(0.1, "", ""),
        segments=SEGMENTS,
        weights="old",
    ),
)
HELD = {
    "nothing": None,
    "detected": DETECTED,
    "corrected": replace(DETECTED, cut_list=replace(DETECTED.cut_list, corrected=True)),
    "no talk": replace(DETECTED, cut_list=replace(DETECTED.cut_list, segments=())),
    "an MP3 is gone": replace(DETECTED, has_audio=False),
    "transcribed": replace(DETECTED, settings=Settings(transcribe=True), has_words=True),
    "a transcript is gone": replace(DETECTED, settings=Settings(transcribe=True)),
}
SAME_CUTS, OTHER_CUTS = as_cuts(SEGMENTS), as_cuts(SEGMENTS[:1])


def asked(*, force=False, redetect=False, cuts=None, weights="old", **settings):
    return Asked(
        settings=Settings(**settings), force=force, redetect=redetect, cuts=cuts, weights=weights
    )


@pytest.mark.parametrize(
    ("held", "request_", "expected"),
    [
        ("nothing", asked(), Due.ANALYSIS),
        ("nothing", asked(cuts=SAME_CUTS), Due.CORRECTIONS),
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
        ("a transcript is gone", asked(transcribe=True), Due.WORDS),
    ],
)
def test_what_is_due(held, request_, expected):
    assert due(request_, HELD[held]) is expected
