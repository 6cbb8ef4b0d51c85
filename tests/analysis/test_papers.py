"""Each paper's feature, against a plain loop of its formula and on signals whose value is known."""

import cmath
import math
from dataclasses import replace
from itertools import pairwise
from statistics import fmean, pstdev

import numpy as np
import pytest

import splitter
from scripts.training import anfis
from splitter.analysis.detectors import REGISTRY, three_feature
from splitter.analysis.detectors.band_ratio import filter_pair
from splitter.analysis.detectors.wlpc_anfis import BARK_WARP, Anfis
from tests.support import RATE, SHORT, assert_cuts, detect, fed, music, silence, talk

SECOND = talk(3)[2 * RATE :].mean(axis=1)


def stereo(samples):
    return np.column_stack([samples, samples])


def tone(hz, seconds=3, rate=RATE):
    return 0.5 * np.sin(2 * np.pi * hz * np.arange(seconds * rate) / rate + 0.1)


def score(name, samples, rate=RATE):
    return detect(stereo(samples), rate, detector=name).score


def crossings(frame):
    return fmean(abs(np.sign(a) - np.sign(b)) / 2 for a, b in pairwise(frame))


@pytest.mark.parametrize(
    ("name", "measure", "delta"),
    [
        ("lef", lambda frame: math.sqrt(fmean(x * x for x in frame)), 0.5),
        ("mler", lambda frame: sum(x * x for x in frame), 0.1),
        ("rsf", lambda frame: sum(x * x for x in frame) * crossings(frame), 0.1),
    ],
)
def test_the_low_energy_shares(name, measure, delta):
    values = [measure(SECOND[i : i + 160].tolist()) for i in range(0, 8000, 160)]
    expected = fmean(value < delta * fmean(values) for value in values)
    assert score(name, SECOND[:8000], 8000) == pytest.approx([expected])
    assert score(name, tone(500, 1) * (np.arange(RATE) >= 0.3 * RATE)) == pytest.approx([0.3])


def test_the_event_shares():
    pairs = list(pairwise(SECOND.tolist()))
    up, down = fmean(a > 0 < b for a, b in pairs), fmean(a < 0 > b for a, b in pairs)
    expected = {"nzce-negative": down, "nzce-positive": up, "nzce": abs(up - down)}
    for name, value in (expected | {"zce": fmean(a * b < 0 for a, b in pairs)}).items():
        assert score(name, SECOND) == pytest.approx([value], abs=1e-6)
    assert score("nzce-negative", np.tile([-1, -1, -1, 1], RATE))[1] == pytest.approx(0.5, abs=1e-4)
    assert score("zce", tone(441, rate=8000), 8000)[1] == pytest.approx(0.02, abs=1e-4)


def test_framed_nzce_hears_lopsidedness_that_changes_its_sign():
    frames = [[*pairwise(frame)] for frame in SECOND.reshape(25, -1).tolist()]
    leans = (fmean((a > 0 < b) - (a < 0 > b) for a, b in pairs) for pairs in frames)
    assert score("nzce-framed", SECOND) == pytest.approx([fmean(map(abs, leans))], abs=1e-6)
    swaying = np.tile([-1, -1, -1, 1], RATE) * np.repeat([1, -1] * 4, RATE // 2)
    assert (score("nzce", swaying)[1], score("nzce-framed", swaying)[1]) == pytest.approx(
        (0, 0.48), abs=0.01
    )


def test_band_ratio_is_that_of_the_two_filters_outputs():
    noise = np.random.default_rng(1).normal(0, 0.1, 19_000 * 5)
    low, high = (np.square(np.convolve(noise, taps)[28_500:66_500]).sum() for taps in filter_pair())
    assert score("band-ratio", noise, 19_000)[2] == pytest.approx(low / high, rel=0.03)
    ratios = [score("band-ratio", tone(hz))[1] for hz in (300, 2000, 6000)]
    assert (ratios[0] > 35, ratios[1], ratios[2] < 1e-3) == (True, pytest.approx(1, abs=0.15), True)


def test_the_lpc_residual_is_that_of_levinsons_recursion():
    frame = np.random.default_rng(1).normal(0, 0.1, 661).cumsum().astype(np.float32)
    r = [float(frame[k:] @ frame[: 661 - k]) for k in range(11)]
    taps, error = [1.0], r[0] * (1 + 1e-5)
    for order in range(1, 11):
        k = -sum(taps[j] * r[order - j] for j in range(order)) / error
        taps = [a + k * b for a, b in zip([*taps, 0], [0, *taps[::-1]], strict=True)]
        error *= 1 - k * k
    expected = np.convolve(frame, taps)[:661] / math.sqrt(error)
    assert np.allclose(three_feature.residuals(frame[None])[0], expected, atol=1e-3)


def test_the_three_features_are_means_over_five_seconds():
    frames = np.random.default_rng(1).random((500, 3))
    rows = [
        (
            pstdev(last[:, 0]),
            last[-1, 1] < fmean(last[:, 1]) / 2,
            last[-1, 2] > 1.25 * fmean(last[:, 2]),
        )
        for last in (frames[i - 49 : i + 1] for i in range(150, 400))
    ]
    assert three_feature.sample_features(frames)[5] == pytest.approx(np.mean(rows, axis=0))
    assert fed(stereo(tone(1000, 8)), detector="three-feature").rows()[4] == pytest.approx(
        [0] * 3, abs=2e-3
    )


def test_neighbours_are_found_by_all_three_scaled_features():
    examples = np.array([[0, 0, 0.0]] * 3 + [[100, 1, 1]] * 3)
    judge = three_feature.Neighbours(examples, np.repeat([0, 1], 3))
    assert judge(np.array([[10, 0.9, 0.9], [90, 0.1, 0.1]])).tolist() == [1, 0]


def test_the_warped_centroid_is_that_of_an_all_pass_filter():
    detector = fed(silence(0), detector="wlpc-anfis")
    window = (np.random.default_rng(1).normal(0, 0.1, 1024) * np.hanning(1024)).tolist()
    warped, before = [0.0], 0.0
    for sample in window:
        warped.append(before + BARK_WARP * (warped[-1] - sample))
        before = sample
    expected = math.acos(np.dot(window, warped[1:]) / np.dot(window, window)) / math.pi
    noise = np.random.default_rng(1).normal(0, 0.1, 1024)
    assert detector.centroids(noise) == pytest.approx([expected], abs=2e-3)
    delay = cmath.exp(-2j * math.pi * 1000 / RATE)
    place = -cmath.phase((delay - BARK_WARP) / (1 - BARK_WARP * delay)) / math.pi
    assert detector.measure(tone(1000, 1))[:2] == pytest.approx((place, 0), abs=2e-3)


def test_anfis_learns_a_curved_boundary_along_its_true_gradient():
    features = np.random.default_rng(1).random((800, 3))
    truth = (np.square(features[:, :2] - 0.4).sum(axis=1) < 0.12) * 1.0
    model: Anfis = anfis.fit(features, truth)
    assert np.mean((model(features) > 0.5) == truth) > 0.9
    slope, here = anfis.gradient(model, features, truth), anfis.error(model, features, truth)
    for place in np.ndindex(3, 3, 3):
        bells = model.bells.copy()
        bells[place] += 1e-7
        rise = anfis.error(replace(model, bells=bells), features, truth) - here
        assert slope[place] == pytest.approx(rise / 1e-7, abs=1e-4)


@pytest.mark.parametrize("name", REGISTRY)
@pytest.mark.filterwarnings("error")
def test_a_detector_does_not_mind_block_sizes_silence_or_a_short_recording(name):
    audio = np.concatenate([talk(3), silence(3), music(3)])
    whole, pieces = (detect(audio, block=size, detector=name).score for size in (10**6, 7001))
    assert np.allclose(whole, pieces, rtol=1e-3, atol=1e-3, equal_nan=True)
    assert len(detect(talk(0.01), detector=name).talk) == 0


@pytest.mark.parametrize("name", ["rsf", "lef", "mler", "three-feature", "wlpc-anfis"])
def test_talk_scores_higher_than_music(name):
    assert score(name, talk(10)[:, 0]).mean() > score(name, music(10)[:, 0]).mean()


@pytest.mark.slow
def test_a_weak_detector_comes_with_a_warning(show):
    assert (
        "music may be published"
        in splitter.analyse(show, replace(SHORT, detector="lef")).warnings[0]
    )


@pytest.mark.slow
def test_a_detector_of_ones_own(show, out):
    class Narrow:
        def __init__(self, rate):
            self.rate, self.sides = rate, []

        def feed(self, block):
            self.sides.append(np.abs(block[:, 0] - block[:, 1]))

        def finish(self):
            sides, size = np.concatenate(self.sides), self.rate // 10
            width = sides[: len(sides) // size * size].reshape(-1, size).mean(axis=1)
            return splitter.Detection(step=0.1, score=width, talk=width < 0.002)

    result = splitter.split(show, out, SHORT, detector=Narrow)
    assert_cuts(result.segments, within=1)
    assert result.detector == "Narrow"
