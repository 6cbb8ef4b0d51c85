from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from tests.support import (
    RATE,
    SHORT,
    assert_cuts,
    contents,
    cut_all,
    logged,
    music,
    programme,
    reports,
    samples_of,
    talk,
)

CONTINUOUS = replace(SHORT, continuous=True, timezone="UTC")
START = datetime(2024, 3, 9, 14)


@pytest.fixture(scope="module")
def broadcast():
    """Talk from 12.4 to 46.4."""
    return programme(music(12), talk(17), talk(16.6, 1), music(13, 1))


def just_now():
    return datetime.now(UTC) - timedelta(minutes=2)


@pytest.mark.slow
@pytest.mark.parametrize("overlap", [0, 2.5])
def test_talk_over_three_files_is_one_segment_sample_for_sample(broadcast, tmp_path, out, overlap):
    logged(tmp_path / "log", broadcast, START, 20, overlap)
    first, *later = cut_all(tmp_path / "log", out, CONTINUOUS)
    assert_cuts(first.segments, [(12.4, 46.4)])
    assert [result.segments for result in later] == [(), ()]
    (segment,) = first.segments
    expected = broadcast[round(segment.start * RATE) : round(segment.end * RATE)]
    assert np.abs(samples_of(segment) - expected).max() < 1e-3
    assert {result.status for result in cut_all(tmp_path / "log", out, CONTINUOUS)} == {"skipped"}


@pytest.mark.slow
def test_files_of_mp3_are_joined_too(broadcast, tmp_path, out):
    logged(tmp_path / "log", broadcast, START, 20, 3, "%Y/%m/%d/%H%M%S.mp3")
    found = reports(tmp_path / "log", out, "--continuous")
    assert_cuts([s for report in found for s in report["segments"]], [(12.4, 46.4)])


@pytest.mark.slow
def test_a_gap_ends_the_talk_until_the_file_turns_up(broadcast, tmp_path, out):
    middle = logged(tmp_path / "log", broadcast, START, 20)[1]
    aside = middle.rename(tmp_path / "aside")
    first, last = cut_all(tmp_path / "log", out, CONTINUOUS)
    assert_cuts([*first.segments, *last.segments], [(12.4, 20), (0, 6.4)])
    aside.rename(middle)
    results = cut_all(tmp_path / "log", out, CONTINUOUS)
    assert_cuts([s for result in results for s in result.segments], [(12.4, 46.4)])
    assert len([*out.glob("*.mp3")]) == 1


def test_two_stations_in_one_tree_are_not_chained(broadcast, tmp_path, out):
    logged(tmp_path / "log", broadcast[: 20 * RATE], START, 20, name="fm-%Y%m%d-%H%M%S.flac")
    later = START + timedelta(seconds=20)
    logged(tmp_path / "log", broadcast[20 * RATE :], later, 40, name="am-%Y%m%d-%H%M%S.flac")
    fm, am = cut_all(tmp_path / "log", out, CONTINUOUS)
    assert_cuts([*fm.segments, *am.segments], [(12.4, 20), (0, 26.4)])


@pytest.mark.slow
def test_talk_waits_for_the_next_file_and_comes_out_once(broadcast, tmp_path, out):
    files, log = logged(tmp_path / "coming", broadcast, just_now(), 20), tmp_path / "log"
    log.mkdir()
    for file in files[:2]:
        file.rename(log / file.name)
        assert "waiting" in [note.reason for note in cut_all(log, out, CONTINUOUS)[0].dropped]
        assert not [*out.glob("*.mp3")]
    files[2].rename(log / files[2].name)
    results = cut_all(log, out, CONTINUOUS)
    assert_cuts([s for result in results for s in result.segments], [(12.4, 46.4)])


def test_overdue_talk_comes_out_as_it_is(broadcast, tmp_path, out):
    logged(tmp_path / "log", broadcast[: 20 * RATE], just_now() - timedelta(hours=2), 20)
    (result,) = cut_all(tmp_path / "log", out, CONTINUOUS)
    assert_cuts(result.segments, [(12.4, 20)])


@pytest.mark.slow
def test_talk_crosses_the_hour_that_spring_leaves_out(broadcast, tmp_path, out):
    logged(tmp_path / "log", broadcast[: 20 * RATE], datetime(2024, 3, 31, 0, 59, 40), 20)
    logged(tmp_path / "log", broadcast[20 * RATE :], datetime(2024, 3, 31, 2), 40)
    first, _ = cut_all(tmp_path / "log", out, replace(CONTINUOUS, timezone="Europe/London"))
    assert_cuts(first.segments, [(12.4, 46.4)])


@pytest.mark.slow
def test_a_logger_that_deletes_old_files_costs_the_archive_nothing(broadcast, tmp_path, out):
    files = logged(tmp_path / "log", broadcast, START, 20)
    cut_all(tmp_path / "log", out, CONTINUOUS)
    before = contents(out)
    for file in files[:2]:
        file.unlink()
        assert {r.status for r in cut_all(tmp_path / "log", out, CONTINUOUS)} == {"skipped"}
        assert contents(out) == before
