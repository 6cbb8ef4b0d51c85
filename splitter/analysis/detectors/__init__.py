"""The detectors by name. A new one is a file in this folder and an entry here."""

from collections.abc import Callable
from dataclasses import dataclass

from splitter.analysis.detection import Detector, Threshold
from splitter.analysis.detectors.amplitude import Amplitude
from splitter.analysis.detectors.channel_diff import ChannelDiff
from splitter.analysis.detectors.events import NzceNegative
from splitter.analysis.detectors.low_energy import Rsf
from splitter.errors import SettingsError
from splitter.settings import Settings, suggestion


@dataclass(frozen=True)
class Entry:
    """`threshold` is the default: the paper's, or one from `scripts.training.thresholds`."""

    make: Callable[[int, Settings, Threshold], Detector]
    threshold: float
    paper_threshold: float | None
    talk_above: bool
    fits: str


REGISTRY = {
    "channel-diff": Entry(
        ChannelDiff, 0.008, 0.008, False, "A centred microphone between stereo records."
    ),
    "amplitude": Entry(Amplitude, 0.07, None, False, "Records that are always louder than talk."),
    "nzce": Entry(NzceNegative, 0.5, 0.5256, True, "Dry voices through a DC-coupled chain."),
    "rsf": Entry(Rsf, 0.3, None, True, "Clean talk between dense records, also in mono."),
}


def entry(name: str) -> Entry:
    if name not in REGISTRY:
        hint = suggestion(name, list(REGISTRY))
        raise SettingsError(f"unknown detector {name}.{hint} Choose from {', '.join(REGISTRY)}.")
    return REGISTRY[name]


def threshold(settings: Settings) -> Threshold:
    """Raises `SettingsError` unless the settings name a detector and a threshold that exist."""
    found = entry(settings.detector)
    value = found.threshold if settings.threshold is None else settings.threshold
    if settings.paper_threshold:
        if found.paper_threshold is None:
            raise SettingsError(f"paper-threshold: no paper gives one for {settings.detector}.")
        value = found.paper_threshold
    return Threshold(value, found.talk_above)


def build(settings: Settings, rate: int) -> Detector:
    return entry(settings.detector).make(rate, settings, threshold(settings))
