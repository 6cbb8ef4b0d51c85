"""The scripts that train and measure, each run for real on a tiny corpus."""

import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import splitter
from splitter.analysis.decode import load_costs
from splitter.analysis.detectors.guarded import decode
from splitter.networks import separator
from splitter.networks.runtime import Network
from splitter.networks.transform import BANDS, LOW_BINS
from splitter.values.intervals import runs
from tests.support import DEMO, RATE, ROOT, SHORT, assert_cuts, fed, music, short_show, talk, write

pytestmark = pytest.mark.slow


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


def trained(name, folders, steps, target, *options):
    pytest.importorskip("torch", reason="needs the train extra")
    files = ["--out", target, "--checkpoint", target.with_suffix(".pt")]
    done = script(f"training.{name}", *folders, "--steps", steps, *files, *options)
    assert done.returncode == 0, done.stderr
    return target.read_bytes()


def test_training_is_seeded_and_its_weights_can_be_used(corpus, tmp_path, other):
    one, again = (trained("classifier", corpus, 2, tmp_path / f"{name}.onnx") for name in "ab")
    assert one == again
    own = splitter.analyse(other, replace(SHORT, classifier=str(tmp_path / "a.onnx")))
    assert own.segments != splitter.analyse(other, SHORT).segments


def test_seeds_are_joined_and_training_can_go_on_from_each(corpus, tmp_path):
    torch = pytest.importorskip("torch", reason="needs the train extra")
    from scripts.training import ensemble, network, resuming

    files = ["--out", tmp_path / "seed.onnx", "--checkpoint", tmp_path / "seed.pt"]
    done = script("training.classifier", *corpus, "--steps", 2, "--networks", 2, *files)
    assert done.returncode == 0, done.stderr
    both = ensemble.joined([tmp_path / "seed-1.onnx", tmp_path / "seed-2.onnx"]).eval()
    network.export(both, tmp_path / "both.onnx")
    torch.manual_seed(0)
    inputs, members = [torch.rand(2, 256, 280), torch.rand(2, 32, 68)], []
    for member in (0, 1):
        resuming.load_exported(loaded := network.Network(), tmp_path / "both.onnx", inputs, member)
        members.append(loaded(*inputs))
    assert not torch.allclose(*members, atol=1e-3)
    first, second = members
    verdict = both.members[0].verdict[-1].bias.data
    # The first judges the speech, and the music if it is sure of none. Otherwise the second does.
    verdict += (sure := torch.tensor([30.0, -30.0]))
    assert torch.allclose(both(*inputs), first + sure[:, None], atol=1e-3)
    verdict -= 2 * sure
    assert torch.allclose(both(*inputs)[:, 1], second[:, 1], atol=1e-3)
    assert torch.allclose(both(*inputs)[:, 0], first[:, 0] - 30, atol=1e-3)


def test_training_can_go_on_from_the_separator_that_ships():
    torch = pytest.importorskip("torch", reason="needs the train extra")
    from scripts.training import resuming, separator_network

    torch.manual_seed(0)
    low, high = torch.randn(1, 4, 100, LOW_BINS), torch.rand(1, 2, 100, BANDS)
    resuming.load_exported(loaded := separator_network.Network(), separator.WEIGHTS, [low, high])
    shipped = Network(separator.WEIGHTS).run(
        ["voice", "gains"], low=low[0].numpy(), high=high[0].numpy()
    )
    for ours, theirs in zip(loaded(low, high), shipped, strict=True):
        assert torch.allclose(ours[0], torch.from_numpy(theirs), rtol=1e-2, atol=1e-4)


def test_weights_are_averaged(tmp_path):
    torch = pytest.importorskip("torch", reason="needs the train extra")
    from scripts.training import ensemble, network

    one, files = network.Network(), [tmp_path / f"{name}.onnx" for name in ("low", "high", "mean")]
    for file, bias in zip(files, (1, 4), strict=False):
        one.members[0].verdict[-1].bias.data.fill_(bias)
        network.export(one, file)
    ensemble.average(files[:2], files[2])
    low, mean = (Network(file) for file in files[::2])
    heard = {"spectra": torch.rand(256, 280).numpy(), "differences": torch.rand(32, 68).numpy()}
    rise = mean.run(["logits"], **heard)[0] - low.run(["logits"], **heard)[0]
    assert rise == pytest.approx(1.5, abs=1e-3)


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


def test_the_scorecard_measures_shows_and_clips_and_can_fail(corpus, tmp_path):
    (shows := tmp_path / "shows").mkdir()
    for file in (DEMO, DEMO.with_suffix(".txt")):
        shutil.copy(file, shows)
    limits = tmp_path / "limits.toml"

    def card(text):
        limits.write_text(text)
        return script("scorecard", shows, corpus[1], corpus[3], "--limits", limits)

    good = "[shows]\nkept.least = 95\nleaked.most = 1\n[speech]\nkept.least = 95\nlost.most = 0\n"
    assert card(good).returncode == 0
    done = card("[shows]\nkept.least = 101\n[music]\nkept.least = 1\n[rap]\n")
    assert "rap is not measured, shows kept, music kept" in done.stderr


def test_costs_that_are_fitted_to_a_show_find_its_talk(tmp_path):
    for file in (DEMO, DEMO.with_suffix(".txt")):
        shutil.copy(file, tmp_path)
    done = script("training.costs", tmp_path, "--out", tmp_path / "costs.json")
    assert done.returncode == 0, done.stderr
    features = fed(short_show(), detector="guarded").features()
    found = decode(features, SHORT, 0.5, costs=load_costs(tmp_path / "costs.json"))
    assert_cuts(runs(found.talk, found.step))


def test_the_beds_measure_shows_a_gain(corpus, tmp_path):
    done = script("bed_accuracy", corpus[1], corpus[3], tmp_path, "--links", 2)
    _, kept, _, gain, _ = done.stdout.splitlines()[-1].split()
    assert (float(kept) > 50, float(gain) > 2) == (True, True)
