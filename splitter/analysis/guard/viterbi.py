"""The likeliest course of a yes-or-no state, when every change has a price."""

from itertools import accumulate

import numpy as np

from splitter.values.arrays import Flags, Floats
from splitter.values.intervals import spans


def likeliest(gains: Floats, price: float) -> Flags:
    """The flags with the largest sum of `gains` where true, less `price` for each change."""

    # With two states, Viterbi needs only the lead of the best path to "yes" over that to "no".
    def advance(lead: float, gain: float) -> float:
        return gain + (price if lead > price else -price if lead < -price else lead)

    leads = np.fromiter(accumulate(map(float, gains), advance), np.float32, len(gains))
    # A lead beyond the price settles its own step. Any other step follows the next settled one.
    settled = np.abs(leads) > price
    settled[-1:] = True
    flags = leads > 0
    for first, last in spans(~settled):
        flags[first:last] = flags[last]
    return flags
