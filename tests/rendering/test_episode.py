import io
import os
from dataclasses import replace
from datetime import datetime

import numpy as np
import pyloudnorm
import pytest
from mutagen.id3 import CHAP, ID3, CTOCFlags
from mutagen.mp3 import MP3
from scipy.signal import resample_poly

import splitter
from splitter.audio.chapters import with_nested_contents
from tests.support import RATE, SHORT, decode, ffmpeg, short_show, write


def test_an_episode_holds_each_segment_as_a_chapter(show, out):
    titles = ["a=b;#c\\d \\", "ラジオ [CHAPTER]"]
    cuts = [splitter.Segment(9, 14, title=titles[0]), splitter.Segment(31, 35, title=titles[1])]
    result = splitter.split(show, out, replace(SHORT, join=True), cuts=cuts)
    chapters = MP3(result.episode).tags.getall("CHAP")
    assert [(c.start_time, c.end_time) for c in chapters] == [(0, 5700), (5700, 9700)]
    assert [str(c.sub_frames["TIT2"]).strip() for c in chapters] == titles
    episode, second = decode(result.episode)[:, 0], decode(result.segments[1].path)[:, 0]
    assert np.abs(episode[round(5.1 * RATE) : round(5.6 * RATE)]).max() < 1e-3
    assert np.corrcoef(episode[round(5.7 * RATE) :], second)[0, 1] > 0.98


@pytest.mark.slow
@pytest.mark.parametrize(("gain", "clicks"), [(0.02, False), (0.3, True), (3, False)])
def test_loudness_and_true_peak(tmp_path, out, gain, clicks):
    audio = short_show() * gain
    if clicks:
        audio[:: RATE // 2] = 0.95
    source = write(tmp_path / "show.wav", audio)
    cuts = [splitter.Segment(9, 20), splitter.Segment(31, 39)]
    result = splitter.split(source, out, replace(SHORT, loudness_lufs=-16, join=True), cuts=cuts)
    for path in (result.episode, *(segment.path for segment in result.segments)):
        samples = decode(path)
        assert pyloudnorm.Meter(RATE).integrated_loudness(samples) == pytest.approx(-16, abs=1)
        assert 20 * np.log10(np.abs(resample_poly(samples, 4, 1)).max()) <= -1


@pytest.mark.parametrize("kind", ["png", "jpg"])
def test_tags_and_cover(show, out, tmp_path, kind):
    ffmpeg("-f", "lavfi", "-i", "color=red:64x64", "-frames:v", 1, tmp_path / f"a.{kind}")
    cover = (tmp_path / f"a.{kind}").rename(tmp_path / "100%d: cover")
    tags = {"show": "Früh & <Spät>", "station": "KXYZ", "date": "2024-03-09", "cover": str(cover)}
    result = splitter.split(show, out, replace(SHORT, join=True, **tags))
    for file in map(MP3, (result.episode, result.segments[0].path)):
        assert [str(file[key]) for key in ("TALB", "TPE1", "TDRC")] == [*tags.values()][:3]
        assert file.tags.getall("APIC")[0].data == cover.read_bytes()


def test_a_cover_that_is_no_picture_is_refused(show, out):
    with pytest.raises(splitter.SettingsError, match="JPEG or PNG"):
        splitter.split(show, out, replace(SHORT, cover=str(show)))


def test_the_date_comes_from_the_name_then_the_tags_then_the_file(tmp_path, other):
    tagged = write(tmp_path / "tagged.flac", short_show(), "-metadata", "date=2021-05-06")
    assert splitter.analyse(tagged).date == "2021-05-06"
    assert splitter.analyse(tagged.rename(tmp_path / "20220708.flac")).date == "2022-07-08"
    os.utime(other, (0, datetime(2019, 1, 2, 12).timestamp()))
    assert splitter.analyse(other).date == "2019-01-02"


def test_the_table_of_contents_reaches_over_255_chapters():
    tag, names = ID3(), [f"ch{number}" for number in range(600)]
    for number, name in enumerate(names):
        tag.add(CHAP(element_id=name, start_time=number, end_time=number + 1))
    tag.save(file := io.BytesIO(), v2_version=3)
    tables = ID3(io.BytesIO(with_nested_contents(file.getvalue()))).getall("CTOC")
    (top,) = (table for table in tables if table.flags & CTOCFlags.TOP_LEVEL)
    entries = {table.element_id: table.child_element_ids for table in tables}
    assert [name for part in top.child_element_ids for name in entries[part]] == names
