import os
import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from splitter import Cancelled, Settings, SettingsError
from splitter.analysis.matching import library as module
from splitter.analysis.matching import store, triplets
from splitter.analysis.matching.landmarks import Magnitudes, Peaks, scaled_bins
from splitter.analysis.matching.library import Library
from splitter.analysis.matching.matcher import Matcher, by_name
from splitter.values.progress import Tracker
from tests.support import RATE, contents, music, write


@pytest.fixture
def folder(tmp_path):
    for number in range(3):
        write(tmp_path / "music" / f"{number}.mp3", music(8, number))
    return tmp_path / "music"


@pytest.fixture
def learnt(monkeypatch):
    names, fingerprint = [], module.fingerprint
    monkeypatch.setattr(module, "fingerprint", lambda *a: (names.append(a[1]), fingerprint(*a))[1])
    return names


def opened(folder, tracker=None):
    return Library(Settings(library=str(folder)), "library", tracker or Tracker())


def found(folder, which):
    with opened(folder) as library:
        (matcher := Matcher([library], RATE, Tracker())).feed(music(7, which)[1000:])
        return [*by_name(matcher.finish())]


def rows_of(folder):
    with closing(sqlite3.connect(store.store_of(folder))) as database:
        return database.execute("SELECT count(*) FROM hashes").fetchone()[0]


@given(st.lists(st.tuples(st.integers(0, 70_000), st.floats(-0.49, 199.49)), min_size=1))
def test_stored_peaks_keep_their_frames_and_their_nearest_bins(rows):
    steps, bins = np.array(rows).T
    again = store._unpack(store._pack(peaks := Peaks(np.cumsum(steps).astype(np.int32), bins)))
    assert again.frames.tolist() == peaks.frames.tolist()
    assert np.abs(again.bins - bins).max() <= 0.125 + 1e-9


def test_most_stored_hashes_are_looked_up_when_the_record_is_two_percent_sharp():
    peaks = Peaks.of(Magnitudes(RATE).of([music(20)]))
    sharp = Peaks(peaks.frames, scaled_bins(peaks.bins, 1.02), peaks.heights)
    stored, asked = triplets.to_store(peaks)[0], triplets.to_look_up(sharp)[0]
    assert 0 <= stored.min() <= stored.max() < 2**31
    assert np.isin(stored, asked).mean() > 0.6


def test_only_new_and_changed_files_are_read_and_none_is_written(folder, learnt):
    before = contents(folder)
    assert (found(folder, 1), contents(folder)) == (["1.mp3"], before)
    learnt.clear()
    assert (found(folder, 2), learnt) == (["2.mp3"], [])
    shutil.move(folder / "2.mp3", folder / "1.mp3")
    assert (found(folder, 1), found(folder, 2), learnt) == ([], ["1.mp3"], ["1.mp3"])


def test_a_file_that_comes_back_is_not_read_again_and_the_index_does_not_grow_for_ever(
    folder, learnt, tmp_path
):
    opened(folder).close()
    rows, away = rows_of(folder), (folder / "0.mp3").rename(tmp_path / "away.mp3")
    assert found(folder, 0) == []
    away.rename(folder / "0.mp3")
    assert (found(folder, 0), len(learnt)) == (["0.mp3"], 3)
    for day in range(1, 5):
        for file in folder.iterdir():
            os.utime(file, (day * 86400,) * 2)
        assert found(folder, 1) == ["1.mp3"]
        assert rows_of(folder) <= 2 * rows


def test_indexing_that_is_stopped_goes_on_from_there(folder, learnt, monkeypatch):
    add = store.Store.add

    def add_and_stop(*arguments):
        add(*arguments)
        raise Cancelled

    with monkeypatch.context() as patch, pytest.raises(Cancelled):  # noqa: PT012
        patch.setattr(store.Store, "add", add_and_stop)
        opened(folder)
    learnt.clear()
    progress = []
    opened(folder, Tracker.of(progress.append, None)).close()
    assert (len(learnt), progress[-1].stage, progress[-1].fraction) == (2, "indexing", 1)
    assert [found(folder, n) for n in range(3)] == [["0.mp3"], ["1.mp3"], ["2.mp3"]]


def test_a_broken_file_is_news_once_and_a_picture_never(folder):
    (folder / "broken.mp3").write_bytes(b"no sound")
    (folder / "cover.jpg").write_bytes(b"\xff\xd8\xff")
    (folder / "list.db").write_bytes(bytes(range(256)))
    for is_new in (True, False):
        with opened(folder) as library:
            assert (len(library), len(library.faults), len(library.news)) == (3, 1, is_new)
            assert "broken.mp3" in library.faults[0]


def test_a_library_that_has_lost_its_records_is_refused(folder):
    opened(folder).close()
    for file in folder.iterdir():
        file.write_bytes(b"no sound")
    with pytest.raises(SettingsError, match="lost all its records"):
        opened(folder)
    shutil.rmtree(folder)
    with pytest.raises(SettingsError, match="cannot be read"):
        opened(folder)
    folder.mkdir()
    with pytest.raises(SettingsError, match="Is it mounted"):
        opened(folder)


def test_a_damaged_index_is_made_again(folder):
    opened(folder).close()
    store.store_of(folder).write_bytes(b"damage" * 1000)
    assert found(folder, 1) == ["1.mp3"]


def test_with_no_cache_it_works_and_says_what_that_costs(folder, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file"))
    with opened(folder) as library:
        assert (len(library), "each run reads all" in library.news[0]) == (3, True)
