"""The detectors by name. A new one is a file in this folder and an entry here."""

from collections.abc import Callable
from dataclasses import dataclass

from splitter.analysis.detection import Detector, Threshold
from splitter.analysis.detectors.amplitude import Amplitude
from splitter.analysis.detectors.band_ratio import BandRatio
from splitter.analysis.detectors.channel_diff import ChannelDiff
from splitter.analysis.detectors.events import (
    NzceDifference,
    NzceFramed,
    NzceNegative,
    NzcePositive,
    Zce,
)
from splitter.analysis.detectors.guarded import Guarded, weights_file
from splitter.analysis.detectors.low_energy import Lef, Mler, Rsf
from splitter.analysis.detectors.three_feature import ThreeFeature
from splitter.analysis.detectors.wlpc_anfis import WlpcAnfis
from splitter.networks.runtime import name_of
from splitter.values.errors import SettingsError
from splitter.values.options import suggestion
from splitter.values.settings import Segmentation

ABOVE, BELOW = True, False  # the side of the threshold that is talk


@dataclass(frozen=True)
class Choice:
    """`threshold` is the default: the paper's, or one from `scripts.training.thresholds`."""

    make: Callable[[int, Segmentation, Threshold], Detector]
    threshold: float
    paper_threshold: float | None
    talk_above: bool
    fits: str
    weak: bool = True


# fmt: off
REGISTRY = {
    "guarded": Choice(Guarded, 0.5, None, ABOVE,
        "Any station, in stereo or mono. The default.", weak=False),
    "channel-diff": Choice(ChannelDiff, 0.008, 0.008, BELOW,
        "A centred microphone between stereo records.", weak=False),
    "amplitude": Choice(Amplitude, 0.07348, None, BELOW,
        "Records that are always louder than the talk."),
    "rsf": Choice(Rsf, 0.05, None, ABOVE,
        "Clean talk between dense records, also in mono."),
    "lef": Choice(Lef, 0.13, None, ABOVE,
        "As rsf, from the level alone."),
    "mler": Choice(Mler, 0.05, None, ABOVE,
        "As lef, counting only the deepest pauses."),
    "zce": Choice(Zce, 0.04608, 0.0424, BELOW,
        "Dull voices between bright records."),
    "nzce": Choice(NzceDifference, 0.01969, 0.23, ABOVE,
        "Anechoic voices, as published. On radio it is near chance: use nzce-framed."),
    "nzce-framed": Choice(NzceFramed, 0.07282, None, ABOVE,
        "Dry, lopsided voices: the difference of P(++) and P(--) in each 40 ms."),
    "nzce-positive": Choice(NzcePositive, 0.4651, 0.382, BELOW,
        "As nzce, by P(++) alone: the wiring's polarity must be the paper's."),
    "nzce-negative": Choice(NzceNegative, 0.4789, 0.5256, ABOVE,
        "As nzce-positive, by P(--)."),
    "band-ratio": Choice(BandRatio, 23.37, 35, ABOVE,
        "Muffled talk between records with little bass."),
    "three-feature": Choice(ThreeFeature, 0.5, 0.5, ABOVE,
        "Long talk breaks in mono, where exact edges do not matter."),
    "wlpc-anfis": Choice(WlpcAnfis, 0.5598, None, ABOVE,
        "Wide-band talk in mono, with crisp consonants."),
}
# fmt: on


def entry(name: str) -> Choice:
    if name not in REGISTRY:
        hint = suggestion(name, list(REGISTRY))
        raise SettingsError(f"unknown detector {name}.{hint} Choose from {', '.join(REGISTRY)}.")
    return REGISTRY[name]


def threshold(settings: Segmentation) -> Threshold:
    """Raises `SettingsError` unless the settings name a detector and a threshold that exist."""
    found = entry(settings.detector)
    value = found.threshold if settings.threshold is None else settings.threshold
    if settings.paper_threshold:
        if found.paper_threshold is None:
            raise SettingsError(f"paper-threshold: no paper gives one for {settings.detector}.")
        value = found.paper_threshold
    return Threshold(value, found.talk_above)


def build(settings: Segmentation, rate: int) -> Detector:
    return entry(settings.detector).make(rate, settings, threshold(settings))


def weights(settings: Segmentation) -> str | None:
    """The name of the classifier's weights, if these settings use any."""
    return name_of(weights_file(settings)) if settings.detector == "guarded" else None


def warnings_for(settings: Segmentation) -> tuple[str, ...]:
    if not entry(settings.detector).weak:
        return ()
    return (
        f"{settings.detector} is a weak detector: music may be published. "
        "Listen before you publish, or use the default detector.",
    )
