import os
from dataclasses import replace

import mutagen.id3
import pytest
from hypothesis import given
from hypothesis import strategies as st

import splitter
from splitter import Segment
from splitter.archive.identity import numbered
from tests.support import (
    RATE,
    SHORT,
    SHOW_TALK,
    assert_cuts,
    cut_all,
    offered,
    posix_only,
    publish,
    short_show,
    write,
)


def published(out):
    assert publish(out).returncode == 0
    return offered(out)


@pytest.fixture
def folder(show, tmp_path):
    (tmp_path / "in").mkdir()
    show.rename(tmp_path / "in" / "show.mp3")
    return tmp_path / "in"


def retag(path):
    tags = mutagen.id3.ID3(path)
    tags.add(mutagen.id3.TIT2(text="A better title " * 200))
    tags.save()


def rename(path):
    path.rename(path.with_name("breakfast.mp3"))


def link(path):
    path.with_name("latest.mp3").symlink_to(path.name)


@pytest.mark.parametrize(
    "changes", [[retag], [rename], [retag, rename], pytest.param([link], marks=posix_only)]
)
def test_a_show_is_known_by_its_audio(folder, out, changes):
    cuts = [Segment(9, 19, title="Tides"), Segment(31, 39)]
    splitter.split(folder / "show.mp3", out, SHORT, cuts=cuts)
    before = published(out)
    for change in changes:
        change(folder / "show.mp3")
    (result,) = cut_all(folder, out, SHORT)
    assert (result.corrected, result.segments[0].title) == (True, "Tides")
    assert published(out) == before
    assert cut_all(folder, out, SHORT)[0].status == "skipped"


@pytest.mark.slow
def test_a_show_that_grew_keeps_its_corrections_and_gains_its_new_talk(tmp_path, out):
    file = write(tmp_path / "show.wav", short_show()[: 26 * RATE])
    splitter.split(file, out, SHORT, cuts=[Segment(9, 19)])
    before = published(out)
    result = splitter.split(write(file, short_show()), out, SHORT)
    assert_cuts(result.segments, [(9, 19), SHOW_TALK[1]])
    assert published(out).items() > before.items()


def test_another_recording_under_the_old_name_is_another_show(show, other, out):
    splitter.split(show, out, SHORT)
    before = published(out)
    os.replace(other, show)
    splitter.split(show, out, SHORT)
    after = published(out)
    assert (after.items() > before.items(), len(after)) == (True, 3)


@pytest.mark.slow
def test_a_segment_keeps_its_guid_and_a_dropped_ones_is_never_used_again(show, out):
    splitter.split(show, out, SHORT)
    guids = {name: guid for guid, name in published(out).items()}
    splitter.split(show, out, SHORT, cuts=[Segment(31, 38)])
    assert published(out) == {guids["show-02.mp3"]: "show-02.mp3"}
    splitter.split(show, out, SHORT, cuts=[Segment(1, 7), Segment(31, 38)])
    now = published(out)
    assert sorted(now.values()) == ["show-02.mp3", "show-03.mp3"]
    assert guids["show-01.mp3"] not in now


def test_new_files_have_plain_addresses(show, out):
    result = splitter.split(show, out, replace(SHORT, join=True), name="Café Ελλάδα #1")
    assert result.episode.name == "Cafe-Ellada-1-episode.mp3"


cut_lists = st.sets(st.integers(0, 100), max_size=10).map(
    lambda edges: [Segment(*pair) for pair in zip(*[iter(sorted(edges))] * 2, strict=False)]
)


@given(cut_lists, cut_lists)
def test_a_number_is_unique_and_only_passes_to_overlapping_talk(first, second):
    old = numbered(first, (), 0)
    new = numbered(second, old, len(old))
    assert numbered(first, old, len(old)) == old
    assert len({segment.number for segment in new}) == len(new)
    for segment in (s for s in new if s.number <= len(old)):
        was = old[segment.number - 1]
        assert was.start < segment.end
        assert segment.start < was.end
