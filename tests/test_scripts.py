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


def test_training_is_seeded_and_its_weights_can_be_used(corpus, tmp_path, other):
    pytest.importorskip("torch", reason="needs the train extra")
    for name in "ab":
        files = ["--out", tmp_path / f"{name}.onnx", "--checkpoint", tmp_path / f"{name}.pt"]
        done = script("training.classifier", *corpus, "--steps", 2, *files)
        assert done.returncode == 0, done.stderr
    assert (tmp_path / "a.onnx").read_bytes() == (tmp_path / "b.onnx").read_bytes()
    own = splitter.analyse(other, replace(SHORT, classifier=str(tmp_path / "a.onnx")))
    assert own.segments != splitter.analyse(other, SHORT).segments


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
