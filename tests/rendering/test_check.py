"""An ffmpeg that goes wrong without a word must never get a bad file into the archive."""

import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from imageio_ffmpeg import get_ffmpeg_exe

import splitter
from splitter.audio.levels import Levels
from tests.support import RATE, SHORT, contents, posix_only, silence, write

pytestmark = posix_only
CUTS = [splitter.Segment(7, 14)]


@pytest.fixture
def faulty(tmp_path, monkeypatch):
    """Puts in an ffmpeg that first runs a line of Python on its `arguments`."""

    def install(line):
        program = tmp_path / "faulty-ffmpeg"
        program.write_text(
            f"#!{sys.executable} -S\nimport os, sys\narguments = sys.argv[1:]\n{line}\n"
            f"os.execv({get_ffmpeg_exe()!r}, ['ffmpeg', *arguments])\n"
        )
        program.chmod(0o755)
        monkeypatch.setenv("SPLITTER_FFMPEG", str(program))

    return install


def encoding_through(filters):
    return f"if 'libmp3lame' in arguments: arguments[arguments.index('-af') + 1] = {filters!r}"


@pytest.mark.parametrize(
    ("filters", "fault"),
    [
        ("volume=0", "it is silent"),
        ("volume=-20dB", "20 dB too quiet"),
        ("atempo=1.1", "it lasts 6.4 s, and not 7.0 s"),
        ("volume=0:enable='between(t,3,5)'", "falls silent after 3 s"),
    ],
)
def test_a_wrong_file_fails_the_show_and_the_earlier_output_stays(
    other, out, faulty, filters, fault
):
    splitter.split(other, out, SHORT)
    before = contents(out)
    faulty(encoding_through(filters))
    with pytest.raises(splitter.OutputError, match=f"other-01.mp3: came out wrong: .*{fault}"):
        splitter.split(other, out, SHORT, cuts=CUTS)
    assert contents(out) == before


@pytest.mark.slow
def test_a_loudness_that_is_not_reached_gives_a_warning(tmp_path, out):
    clicks = silence(15)
    clicks[:: RATE // 4] = 0.9
    source = write(tmp_path / "a.wav", clicks)
    result = splitter.split(source, out, replace(SHORT, loudness_lufs=-10), cuts=CUTS)
    assert "could not be brought to -10 LUFS" in result.warnings[-1]


@pytest.mark.parametrize(
    "said", ["ffmpeg version 4.4.2-0ubuntu0", "ffmpeg version N-9\nlibavformat 58. 76"]
)
def test_an_old_ffmpeg_is_refused(other, faulty, said):
    faulty(f"if '-version' in arguments: print({said!r}); sys.exit()")
    with pytest.raises(splitter.SplitterError, match=r"too old\. splitter needs 5\.1"):
        splitter.analyse(other)


def test_silence_that_a_person_chose_is_no_fault(tmp_path, out):
    result = splitter.split(write(tmp_path / "a.wav", silence(15)), out, cuts=CUTS)
    assert (result.status, result.warnings) == ("done", ())


@given(st.lists(st.integers(0, RATE), max_size=5))
def test_levels_do_not_depend_on_the_blocks(edges):
    audio, levels = np.random.default_rng(1).random((RATE + 99, 2), np.float32), Levels(RATE)
    for block in np.split(audio, sorted(edges)):
        levels.note(block)
    assert np.allclose(
        levels.powers, np.square(audio[:RATE]).reshape(5, -1).mean(axis=1), rtol=1e-4
    )
