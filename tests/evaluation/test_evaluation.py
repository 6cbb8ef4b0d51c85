import json
from statistics import fmean

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from splitter.analysis.detectors import REGISTRY
from splitter.evaluation.roc import Roc
from tests.support import assert_cuts, assert_one_line, filtered, reports, run, short_show, write

LABELS = "0\t8\tMusic\n8.4\t20.2\tspeech\n20.6\t30\tmusic\n30.4\t39.4\tTALK\n39.8\t46.8\tmusic\n"
SCORES = st.lists(st.integers(0, 6), min_size=1, max_size=12)


@pytest.fixture
def labelled(show):
    show.with_suffix(".txt").write_text(LABELS)
    return show


def figures(*arguments):
    done = run(*arguments, "--json", "--min-segment", 5)
    assert done.returncode == 0, done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]


@given(SCORES, SCORES, st.booleans())
def test_auc_is_the_chance_that_talk_outranks_music(talk, music, above):
    roc = Roc.of(np.array(talk, float), np.array(music, float), talk_above=above)
    wins = fmean(0.5 if t == m else (t > m) == above for t in talk for m in music)
    assert roc.auc == pytest.approx(wins)


@given(SCORES, SCORES)
def test_the_best_threshold_is_nearest_to_the_corner(talk, music):
    def distance(threshold):
        return np.hypot(fmean(m > threshold for m in music), fmean(t <= threshold for t in talk))

    best = Roc.of(np.array(talk, float), np.array(music, float), talk_above=True).best_threshold
    assert distance(best) == pytest.approx(min(map(distance, range(-1, 7))))


@pytest.mark.slow
def test_every_detector_is_listed_and_evaluated(labelled, tmp_path):
    assert [line.split()[0] for line in run("detectors").stdout.splitlines()[:-2]] == [*REGISTRY]
    found = figures("evaluate", labelled, "--plot", tmp_path / "roc.png")
    assert [report["detector"] for report in found] == [*REGISTRY]
    assert (found[0]["talk_kept"] > 97, found[0]["music_leaked"] < 1, found[0]["auc"] > 0.99) == (
        True,
    ) * 3
    assert (tmp_path / "roc.png").read_bytes().startswith(b"\x89PNG")


def test_a_detector_that_keeps_everything_leaks_everything(labelled):
    (report,) = figures("evaluate", labelled, "--detector", "amplitude", "--threshold", 9)
    assert (report["talk_kept"], report["music_leaked"], report["longest_leak"]) == (100, 100, 9.4)


@pytest.mark.parametrize("goal", [[], ["--max-leak", 2]])
def test_calibration_mends_a_quiet_station(tmp_path, out, goal):
    quiet = write(tmp_path / "quiet.wav", filtered(short_show(), "volume=-26dB"))
    quiet.with_suffix(".txt").write_text(LABELS)
    options, file = ["--detector", "channel-diff", "--gate", 0], tmp_path / "station.toml"
    assert figures("evaluate", quiet, *options)[0]["music_leaked"] > 50
    (report,) = figures("calibrate", quiet, *options, *goal, "--output", file)
    assert report["music_leaked"] <= (2 if goal else 10)
    assert_cuts(reports(quiet, out, "--config", file, "--dry-run")[0]["segments"], within=1.5)
    assert_one_line(run("calibrate", quiet, "--output", file), 2, "station.toml", "--force")


@pytest.mark.parametrize(
    ("labels", "words"),
    [
        (None, ["no label file"]),
        ("0\t8\tmusic\n9\t20\ttlak\n", ["line 2", "Did you mean talk?"]),
        ("0\t9\tmusic\n8\t20\ttalk\n", ["line 2", "overlaps"]),
        ("0\t9\tmusic\n9\t90\ttalk\n", ["line 2", "past"]),
        ("0\t9\tmusic\n", ["both talk and music"]),
    ],
)
def test_labels_that_cannot_be_used_give_one_line(show, labels, words):
    if labels:
        show.with_suffix(".txt").write_text(labels)
    assert_one_line(run("calibrate", show, cwd=show.parent), 2, *words)
