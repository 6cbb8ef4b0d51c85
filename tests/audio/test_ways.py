"""The quick ways of decoding, held against the careful one."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from splitter.audio import decode
from splitter.audio.probing import probe
from splitter.audio.ways import Careful, InOneThread
from splitter.values.progress import Tracker
from tests.support import ROOT, ffmpeg

KINDS = {
    "constant.mp3": ("-b:a", "128k"),
    "variable.mp3": ("-q:a", 5, "-ar", 48_000),
    "bare.mp3": ("-write_xing", 0, "-id3v2_version", 0, "-write_id3v1", 1),
    "mono.mp3": ("-ac", 1, "-ar", 22_050),
    "resampled.mp3": ("-ar", 11_025),
    "stream.aac": (),
}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("it's [a];b,c=d")
    for name, options in KINDS.items():
        ffmpeg("-t", 8, "-i", ROOT / "fixtures/demo-show.mp3", *options, folder / name)
    return folder


def heard(file, start=0, ways=None):
    with pytest.MonkeyPatch.context() as patch:
        if ways:
            patch.setattr(decode, "ways_for", lambda *_: ways)
        with decode.Decoder(probe(file, Tracker()), Tracker(), start, exact=True) as decoder:
            audio = np.concatenate([*decoder])
            return audio, type(decoder._process), [] if start else decoder.warnings()


@pytest.mark.parametrize("start", [0, 3.37])
@pytest.mark.parametrize("name", KINDS)
def test_a_clean_file_is_decoded_the_cheapest_way_to_the_same_samples(name, start, files):
    audio, way, warnings = heard(files / name, start)
    assert np.array_equal(audio, heard(files / name, start, [Careful])[0])
    assert (way, warnings) == (decode.ways_for(probe(files / name, Tracker()), Tracker())[0], [])


@pytest.mark.slow
@settings(max_examples=25, deadline=None)
@given(
    names=st.lists(st.sampled_from([n for n in KINDS if "mp3" in n]), min_size=1, max_size=2),
    place=st.floats(0.2, 1),
    junk=st.binary(max_size=900),
    lost=st.sampled_from([0, 7, 3000, 10**9]),
)
def test_damage_and_joins_give_the_same_samples_and_warnings(files, names, place, junk, lost):
    data = b"".join((files / name).read_bytes() for name in names)
    at, file = int(place * len(data)), files / "odd.mp3"
    file.write_bytes(data[:at] + junk + data[at + lost :])
    (audio, _, warnings), (careful, _, expected) = heard(file), heard(file, ways=[Careful])
    assert np.array_equal(audio, careful)
    assert warnings == expected


def test_a_read_that_ends_early_is_not_taken_for_the_end(files):
    class Interrupted(InOneThread):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            self._size += 1  # as if the disk had failed before the last byte

    audio, way, _ = heard(files / "constant.mp3", ways=[Interrupted, Careful])
    assert way is Careful
    assert np.array_equal(audio, heard(files / "constant.mp3")[0])
