import os
import subprocess
import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from splitter.audio.packets import Packetiser
from tests.support import COMMAND, RATE, decode, posix_only, talk, wait_for, write

pytestmark = [posix_only, pytest.mark.slow]


def relayed(source, tmp_path, *flags):
    command = [*COMMAND, "live", "-", "-", *map(str, flags)]
    done = subprocess.run(command, input=source.read_bytes(), capture_output=True, check=True)
    (tmp_path / "relayed.mp3").write_bytes(done.stdout)
    return decode(tmp_path / "relayed.mp3")


def peaks(audio, *stretches):
    return [np.abs(audio[int(a * RATE) : int(b * RATE)]).max() for a, b in stretches]


@pytest.mark.parametrize("keep", ["talk", "music"])
def test_what_is_not_kept_is_silence(show, tmp_path, keep):
    audio = relayed(show, tmp_path, "--keep", keep)
    assert len(audio) / RATE == pytest.approx(47.2, abs=0.2)
    words, records = peaks(audio, (9, 20), (31, 39)), peaks(audio, (0, 8), (21, 30), (40, 47))
    kept, muted = (words, records) if keep == "talk" else (records, words)
    assert max(muted) < 1e-4 < 0.1 < min(kept)


def test_the_papers_radio_works_and_follows_a_new_link_of_ogg(tmp_path):
    links = [write(tmp_path / f"{rate}.ogg", talk(6), "-ar", rate) for rate in (44_100, 22_050)]
    (tmp_path / "chain").write_bytes(b"".join(link.read_bytes() for link in links))
    audio = relayed(tmp_path / "chain", tmp_path, "--detector", "band-ratio", "--threshold", 0.01)
    assert len(audio) / RATE == pytest.approx(12, abs=0.2)
    assert min(peaks(audio, (1, 5), (7, 11))) > 0.1


def test_it_lies_the_delay_behind_and_ends_with_its_listener(other):
    command = [*COMMAND, "live", "-", "-", "--delay", "5"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, **pipes) as process:
        threading.Thread(target=os.write, args=(process.stdin.fileno(), other.read_bytes())).start()
        chunks = []
        wait_for(lambda: chunks.append(process.stdout.read1()) or sum(map(len, chunks)) > 250_000)
        assert sum(map(len, chunks)) / 16_000 < 21.2 - 5
        process.stdout.close()
        process.stdin.close()
        assert (process.wait(60), process.stderr.read()) == (0, b"")


@pytest.fixture(scope="module")
def stream(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stream")
    return b"".join(write(folder / f"a.{x}", talk(1)).read_bytes() for x in ("mp3", "ogg", "aac"))


@given(edges=st.lists(st.integers(0, 40_000), max_size=12))
def test_packets_do_not_depend_on_how_the_bytes_arrive(stream, edges):
    packetiser, edges = Packetiser(), sorted(edges)
    pieces = (stream[a:b] for a, b in zip([0, *edges], [*edges, None], strict=True))
    packets = [packet for piece in pieces for packet in packetiser.feed(piece)]
    assert packets == [*Packetiser().feed(stream)]
    assert sum(packet.seconds for packet in packets) == pytest.approx(3, abs=0.15)


@given(st.sampled_from([b"", b"OggS\0", b"RIFF1234WAVE", b"\xff\xfb", b"ID3"]), st.binary())
def test_any_bytes_are_survived(start, rest):
    assert all(packet.seconds >= 0 for packet in Packetiser().feed(start + rest * 9))
