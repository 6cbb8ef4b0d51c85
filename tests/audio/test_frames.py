import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from splitter.audio import mp3
from tests.support import talk, write


@pytest.fixture(scope="module")
def frames(tmp_path_factory):
    data = write(tmp_path_factory.mktemp("mp3") / "a.mp3", talk(1), "-q:a", 4).read_bytes()
    return [frame for _, frame in mp3.frames_in(io.BytesIO(data))]


@given(junk=st.binary(min_size=1, max_size=300), place=st.integers(2, 30))
def test_junk_between_frames_is_passed_over(frames, junk, place):
    data = b"".join([*frames[:place], b"\0" + junk, *frames[place:]])
    assert [frame for _, frame in mp3.frames_in(io.BytesIO(data))] == frames


@given(st.binary(max_size=3000))
def test_any_bytes_give_only_whole_frames(data):
    for offset, frame in mp3.frames_in(io.BytesIO(b"\xff\xfb\x10\x00" + data), 0):
        assert len(frame) == mp3.header_in(frame).size <= len(data) + 4 - offset


def test_what_is_lent_can_be_borrowed_back(frames):
    place = max(range(5, len(frames)), key=lambda n: mp3.borrowed_bytes(frames[n]))
    borrowed = mp3.borrowed_by(frames[place], frames[:place])
    carriers = mp3.lending([next(mp3.silent_frames(frames[place]))] * 9, borrowed)
    assert mp3.borrowed_by(frames[place], carriers) == borrowed != b""
