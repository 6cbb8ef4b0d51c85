import json

import numpy as np
import pytest

import splitter
from splitter.analysis import analyser, parts
from tests.support import short_show, write

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def long(tmp_path_factory):
    folder, audio = tmp_path_factory.mktemp("long"), np.tile(short_show(), (4, 1))
    return {kind: write(folder / f"show.{kind}", audio) for kind in ("mp3", "flac")}


@pytest.fixture
def divided(monkeypatch):
    """For each try at hearing a recording in parts: their count, and whether it held."""
    tries = []

    def noted(recording, count, *others):
        heard = parts.hear_in_parts(recording, count, *others)
        tries.append((count, bool(heard)))
        return heard

    monkeypatch.setattr(parts, "_SHORTEST_SECONDS", 60)
    monkeypatch.setattr(analyser, "hear_in_parts", noted)
    return tries


def manifests(source, folder):
    for jobs in (2, 8):
        settings = splitter.Settings(jobs=jobs, copy=True, min_segment_seconds=5)
        manifest = json.loads(
            splitter.split(source, folder / str(jobs), settings).manifest.read_text()
        )
        assert len(manifest["segments"]) > 5
        yield {k: v for k, v in manifest.items() if k not in ("files", "identity")}


@pytest.mark.parametrize("kind", ["mp3", "flac"])
def test_parts_give_the_very_manifest_of_one_piece(kind, long, divided, tmp_path):
    whole, in_parts = manifests(long[kind], tmp_path)
    assert divided == [(3, True)]
    assert in_parts == whole


@pytest.mark.parametrize("harm", ["junk", "cut short"])
def test_a_damaged_recording_is_heard_whole_after_all(harm, long, divided, tmp_path):
    data, source = long["mp3"].read_bytes(), tmp_path / "show.mp3"
    junk = data[:200_000] + b"\xff\xfb\x90" * 900 + data[200_000:]
    source.write_bytes(junk if harm == "junk" else data[:-100_000])
    whole, in_parts = manifests(source, tmp_path)
    assert divided == [(3, False)]
    assert in_parts == whole
    assert whole["warnings"]
