"""Jang's hybrid learning: least squares for the rules, gradient descent for the bells."""

from dataclasses import replace

import numpy as np

from splitter.analysis.detectors.wlpc_anfis import Anfis
from splitter.values.arrays import Floats

ITERATIONS = 50
_RIDGE = 1e-4  # keeps a rule that hardly ever fires from taking a wild value


def fit(features: Floats, talk: Floats) -> Anfis:
    low, high = np.quantile(features, [0.005, 0.995], axis=0)
    grid = np.array([[[0.25] * 3] * 3, [[2.0] * 3] * 3, [[0, 0.5, 1]] * 3])
    model = _with_best_rules(Anfis(low, high, grid, np.zeros(27)), features, talk)
    step = 0.02
    for _ in range(ITERATIONS):
        slope = gradient(model, features, talk)
        moved = replace(model, bells=model.bells - step * slope / np.linalg.norm(slope))
        moved = _with_best_rules(moved, features, talk)
        if error(moved, features, talk) < error(model, features, talk):
            model, step = moved, step * 1.1
        else:
            step /= 2
    return model


def error(model: Anfis, features: Floats, talk: Floats) -> float:
    return float(np.mean(np.square(model(features) - talk)))


def gradient(model: Anfis, features: Floats, talk: Floats) -> Floats:
    """Of `error`, by each of `model.bells`."""
    strengths, output = model.strengths(features), model(features)
    pull = (strengths * (model.consequents - output[:, None])).reshape(-1, 3, 3, 3)
    by_log_membership = np.stack([pull.sum((2, 3)), pull.sum((1, 3)), pull.sum((1, 2))], axis=1)
    widths, slopes, _ = model.bells
    offsets = model.offsets(features)
    offsets[offsets == 0] = 1e-12
    shared = 2 * (output - talk)[:, None, None] * by_log_membership
    shared *= 1 - model.memberships(features)
    by_kind = (2 * slopes / widths, -np.log(offsets**2), 2 * slopes / (offsets * widths))
    return np.array([(shared * factor).mean(axis=0) for factor in by_kind])


def _with_best_rules(model: Anfis, features: Floats, talk: Floats) -> Anfis:
    strengths = model.strengths(features)
    normal = strengths.T @ strengths + _RIDGE * len(talk) * np.eye(27)
    return replace(model, consequents=0.5 + np.linalg.solve(normal, strengths.T @ (talk - 0.5)))
