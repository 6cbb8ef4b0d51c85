import os
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from splitter import Settings, SettingsError
from splitter.textfiles.config import load_settings
from splitter.values.stored_settings import from_recorded, recorded
from splitter.values.text import plain
from tests.support import assert_one_line, reports, run


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_file_saved_by_notepad_works(tmp_path, encoding):
    file = tmp_path / "splitter.toml"
    file.write_bytes("# café\r\nmin-music = 7\r\nmono = true\r\n".encode(encoding))
    assert load_settings(file) == Settings(min_music_seconds=7, mono=True)


def test_no_break_spaces_count_only_within_quotes(tmp_path):
    (file := tmp_path / "pasted.toml").write_text('show\u00a0=\u00a0"Radio\u00a01"', "utf-8")
    assert load_settings(file).show == "Radio\u00a01"


def test_flags_override_the_users_own_file(show, out):
    folder = Path(os.environ["XDG_CONFIG_HOME"])
    folder.mkdir()
    (folder / "splitter.toml").write_text('detector = "channel-diff"\nmin_segment = 999\n')
    (report,) = reports(show, out, "--dry-run")
    assert (report["detector"], len(report["segments"])) == ("channel-diff", 2)


def test_a_files_threshold_does_not_pass_to_another_detector(tmp_path):
    file = tmp_path / "splitter.toml"
    file.write_text('detector = "rsf"\nthreshold = 0.3\n')
    assert load_settings(file, detector="rsf").threshold == 0.3
    assert load_settings(file, detector="guarded").threshold is None


def test_a_mistyped_key_is_named_with_the_nearest_right_one(show, out, tmp_path):
    (tmp_path / "mine.toml").write_text("min-segmnet = 5\n")
    done = run(show, out, "--config", tmp_path / "mine.toml")
    assert_one_line(done, 2, "mine.toml", "min-segmnet", "Did you mean min-segment?")


@pytest.mark.parametrize(
    "text",
    ["mono = 1", 'jobs = "two"', "jobs =", "[jobs]", 'date = "9 March"', "bitrate = 7", "\0\0\0"],
)
def test_a_senseless_file_is_named(tmp_path, text):
    (tmp_path / "mine.toml").write_text(text)
    with pytest.raises(SettingsError, match=r"mine\.toml"):
        load_settings(tmp_path / "mine.toml")


def test_the_files_own_language_chooses_its_code_page(tmp_path):
    file, warnings = tmp_path / "splitter.toml", []
    file.write_bytes('station = "Łódź"\nchannels = [3, 4]\nlanguage = "pl"\n'.encode("cp1250"))
    assert load_settings(file, warnings.append) == Settings(
        station="Łódź", language="pl", channels="3,4"
    )
    assert not warnings
    file.write_bytes('station = "Łódź"'.encode("cp1250"))
    load_settings(file, warnings.append)
    assert "splitter.toml is in an old code page" in warnings[0]


@given(st.floats(0, 999), st.booleans(), st.sampled_from(["talk", "music"]))
def test_recorded_settings_are_restored(seconds, mono, keep):
    settings = Settings(min_music_seconds=seconds, mono=mono, keep=keep)
    assert from_recorded(recorded(settings)) == settings


@given(st.binary())
def test_any_file_name_becomes_one_line_of_text(name):
    text = plain(name.decode(errors="surrogateescape"))
    assert len(text.encode().decode().splitlines()) <= 1
    assert "\x1b" not in text


def test_a_value_may_be_written_as_text_and_in_capitals(tmp_path):
    (file := tmp_path / "s.toml").write_text(
        'hold = "ALL"\nmin-segment = "5"\njoin = "Yes"\ntitle = "5"'
    )
    expected = Settings(hold="all", min_segment_seconds=5, join=True, title="5")
    assert load_settings(file) == expected
