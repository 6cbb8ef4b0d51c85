"""`format-1.json` is a manifest as stations have it on disk. It must never be regenerated."""

import json
import shutil
from pathlib import Path

import splitter
from tests.support import DEMO

STORED = Path(__file__).with_name("format-1.json")


def test_a_format_1_manifest_opens_whole_and_its_show_counts_as_done(out):
    out.mkdir()
    shutil.copy(STORED, out / "demo-show.json")
    stored = json.loads(STORED.read_text())
    for name in stored["files"]:
        (out / name).write_text("audio or text")
    settings = splitter.Settings(join=True, labels=True, date="2024-03-09", station="Harbour Radio")
    result = splitter.split(DEMO, out, settings)
    assert result.status == "skipped"
    found = json.loads(json.dumps(result.to_json()).replace(json.dumps(f"{out / 'x'}")[1:-2], ""))
    for segment, expected in zip(found["segments"], stored["segments"], strict=True):
        assert segment.items() >= expected.items()
    for key in ("duration", "detector", "title", "date", "episode", "episode_transcript", "labels"):
        assert found[key] == stored[key]
