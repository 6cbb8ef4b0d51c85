"""The Viterbi decoder: from the evidence for each frame to what is on air in it.

A cost is a negative log-likelihood. `scripts.training.costs` fits them all into `costs.json`.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum
from functools import cache
from itertools import accumulate
from pathlib import Path

import numpy as np

from splitter.values.arrays import Flags, Floats
from splitter.values.intervals import spans

SHIPPED = Path(__file__).with_name("costs.json")
FRAME_SECONDS = 0.16

Evidence = Mapping[str, Floats]
"""Each signal's value in every frame, by its name. It is NaN where the signal says nothing."""


class State(IntEnum):
    SILENCE = 0  # or noise: nobody talks, and nothing plays
    TALK = 1
    BED = 2  # the host talks over a bed, or over a record's start or end
    VERSE = 3  # a record's own voice speaks or raps
    RECORD = 4
    TAIL = 5  # a record's first or last seconds, with no band: a bare line, or wind and rain
    STING = 6  # a moment of music between words


@dataclass(frozen=True)
class Costs:
    """What each change of state costs, and what a second in each state costs given a signal.

    A signal's table has a row for each of its `knots`, and is interpolated between them.
    """

    transitions: Floats
    knots: Mapping[str, Floats]
    tables: Mapping[str, Floats]

    def of_frames(self, evidence: Evidence) -> Floats:
        """Of shape (frames, states)."""
        costs = np.zeros((len(evidence["speech"]), len(State)), np.float32)
        for name, values in evidence.items():
            for state, column in enumerate(self.tables[name].T):
                costs[:, state] += np.nan_to_num(np.interp(values, self.knots[name], column))
        return costs * np.float32(FRAME_SECONDS)


@cache
def load_costs(file: Path = SHIPPED) -> Costs:
    data = json.loads(file.read_bytes())
    signals = data["signals"].items()
    return Costs(
        transitions=np.array([data["transitions"][state.name] for state in State]),
        knots={name: np.array(table["knots"]) for name, table in signals},
        tables={name: np.array([table[s.name] for s in State]).T for name, table in signals},
    )


def viterbi(frames: Floats, transitions: Floats) -> Floats:
    """For each frame and state, how much more the best path through it costs than the best of all.

    So the best path is where that is 0, and a small figure beside it is a doubt.
    """
    both = np.stack([frames, frames[::-1]], axis=1)  # the forward and the backward pass at once
    changes, so_far = np.stack([transitions, transitions.T]), np.zeros((2, frames.shape[1]))
    through = np.zeros(frames.shape)
    for frame, costs in enumerate(both):
        through[frame] += so_far[0]
        through[-1 - frame] += so_far[1]
        so_far = np.minimum.reduce((so_far + costs)[:, :, None] + changes, axis=1)
    through += frames
    through -= through.min(axis=1, keepdims=True)
    return through.astype(np.float32)


def two_state_viterbi(gains: Floats, cost: float) -> Flags:
    """The flags with the largest sum of `gains` where true, less the `cost` of each change."""

    # Only the lead of the best path to "yes" over that to "no" is needed, which is far quicker.
    def advance(lead: float, gain: float) -> float:
        return gain + (cost if lead > cost else -cost if lead < -cost else lead)

    leads = np.fromiter(accumulate(map(float, gains), advance), np.float32, len(gains))
    # A lead beyond the cost settles its own step. Any other step follows the next settled one.
    settled = np.abs(leads) > cost
    settled[-1:] = True
    flags = leads > 0
    for first, last in spans(~settled):
        flags[first:last] = flags[last]
    return flags
