"""The receiver operating characteristic: talk found against music let in, for every threshold."""

from dataclasses import dataclass

import numpy as np

from splitter.values.arrays import Floats


@dataclass(frozen=True)
class Roc:
    """From the strictest threshold to the laxest. Rates are shares, from 0 to 1."""

    thresholds: Floats
    true_positives: Floats
    false_positives: Floats

    @classmethod
    def of(cls, talk: Floats, music: Floats, *, talk_above: bool) -> "Roc":
        """From the scores of talk and of music. No threshold takes NaN for talk."""
        sign = 1 if talk_above else -1
        ranked = [np.sort(sign * s[~np.isnan(s)].astype(float)) for s in (talk, music)]
        values = np.unique(np.concatenate(ranked))[::-1]
        if not len(values):
            values = np.zeros(1)
        beyond = 1e-3 * (abs(values).max() or 1)
        between = (values[:-1] + values[1:]) / 2
        cuts = np.concatenate([values[:1] + beyond, between, values[-1:] - beyond])
        found, let_in = (len(scores) - np.searchsorted(scores, cuts, "right") for scores in ranked)
        return cls(sign * cuts, found / len(talk), let_in / len(music))

    @property
    def auc(self) -> float:
        found, let_in = np.append(self.true_positives, 1), np.append(self.false_positives, 1)
        return float(np.trapezoid(found, let_in))

    @property
    def best_threshold(self) -> float:
        """That of the point nearest to (0, 1): the optimum of Alnadabi's thesis."""
        distances = np.hypot(self.false_positives, 1 - self.true_positives)
        return float(self.thresholds[distances.argmin()])
