"""The scripts that train and measure, each run for real on a tiny corpus."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import splitter
from tests.support import DEMO, RATE, ROOT, SHORT, music, talk, write


def script(name, *arguments):
    command = [sys.executable, "-m", f"scripts.{name}", *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    folder = tmp_path_factory.mktemp("corpus")
    for number in range(2):
        noise = np.random.default_rng(number).normal(0, 0.05, (3 * RATE, 2))
        for kind, audio in {
            "speech": talk(20, number),
            "music": music(20, number),
            "noise": noise,
        }.items():
            write(folder / kind / f"{number}.flac", audio)
    return ["--speech", folder / "speech", "--music", folder / "music", "--noise", folder / "noise"]


def trained(name, folders, steps, target):
    pytest.importorskip("torch", reason="needs the train extra")
    files = ["--out", target, "--checkpoint", target.with_suffix(".pt")]
    done = script(f"training.{name}", *folders, "--steps", steps, *files)
    assert done.returncode == 0, done.stderr
    return target.read_bytes()


def test_training_is_seeded_and_its_weights_can_be_used(corpus, tmp_path, other):
    one, again = (trained("classifier", corpus, 2, tmp_path / f"{name}.onnx") for name in "ab")
    assert one == again
    own = splitter.analyse(other, replace(SHORT, classifier=str(tmp_path / "a.onnx")))
    assert own.segments != splitter.analyse(other, SHORT).segments


def test_the_separators_training_is_seeded(corpus, tmp_path):
    one, again = (trained("separator", corpus[:4], 2, tmp_path / f"{name}.onnx") for name in "ab")
    assert one == again


def test_the_papers_detectors_are_trained(corpus, tmp_path):
    done = script("training.detectors", *corpus[:4], "--out", tmp_path)
    assert done.stdout.count("right on its own examples") == 2, done.stderr
    assert len(list(tmp_path.glob("*.json"))) == 2


def test_the_studies_show_that_noise_defeats_rsf(corpus):
    rows = [line.split() for line in script("studies", *corpus[:4]).stdout.splitlines()]
    rsf = {row[3]: float(row[5]) for row in rows if row[0] == "signal"}
    assert rsf["40"] > 0.7 > rsf["-10"]


def test_the_accuracy_check_can_fail():
    assert script("accuracy", DEMO, "--talk", 95, "--leak", 1).returncode == 0
    assert "Past the limit: talk" in script("accuracy", DEMO, "--talk", 101).stderr


def test_the_clip_check_can_fail(corpus):
    assert script("clip_accuracy", corpus[1], "--least", 95, "--lost", 0).returncode == 0
    assert "Past the limit: music" in script("clip_accuracy", corpus[3], "--least", 1).stderr
