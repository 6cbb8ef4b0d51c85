"""Fit the decoder's costs for the least expected harm, which is minimum Bayes risk training.

Each path through a show is as likely as its cost makes it, and does harm in each wrong frame.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.sparse import csr_matrix, hstack

from splitter.analysis.decode import FRAME_SECONDS, Costs, Evidence, State
from splitter.values.arrays import Flags, Floats

_CHUNK = 200  # frames; chunks of one length are worked on side by side
_TILT, _ROUNDS = 1e-4, 200
_TRANSITION_HOLD = 8  # left free, they all grow, and short links and stings are lost
_STATES = len(State)
_PAIRS = np.triu_indices(_STATES, 1)  # a change costs the same both ways


@dataclass(frozen=True)
class Example:
    """The last two are of shape (frames, states). `harm` is that of a second in the state."""

    evidence: Evidence
    possible: Flags
    harm: Floats


def _basis(values: Floats, knots: Floats) -> csr_matrix:
    """The weight of each knot in each frame's interpolation."""
    weights = [np.nan_to_num(np.interp(values, knots, row)) for row in np.eye(len(knots))]
    return csr_matrix(np.stack(weights, axis=1) * FRAME_SECONDS)


def _expectations(weights: Floats, changes: Floats) -> tuple[Floats, Floats, Floats]:
    """Forward-backward over (frames, chunks, states): log Z, each state's odds, and the changes."""
    forward, backward = np.empty_like(weights), np.ones_like(weights)
    sums, reached = np.empty(weights.shape[:2]), np.ones(weights.shape[1:])
    for frame, weight in enumerate(weights):
        sums[frame] = (reached := reached * weight).sum(axis=1)
        forward[frame] = reached / sums[frame][:, None]
        reached = forward[frame] @ changes
    scaled = weights / sums[..., None]
    for frame in range(len(weights) - 1, 0, -1):
        backward[frame - 1] = (scaled[frame] * backward[frame]) @ changes.T
    pairs = forward[:-1].reshape(-1, _STATES).T @ (scaled * backward)[1:].reshape(-1, _STATES)
    return np.log(sums).sum(), forward * backward, pairs * changes


def fit(
    examples: list[Example],
    prior: Costs,
    free: Mapping[str, Flags],
    stiffness: float,
    transition_hold: float = _TRANSITION_HOLD,
) -> Costs:
    """`stiffness` is how hard the costs, and the shapes of their curves, are held to the prior.

    A signal's costs change only in the states that are `free` for it.
    """
    names, frames = [*prior.knots], sum(len(each.harm) for each in examples)

    def in_chunks(rows: Floats, filler: float) -> Floats:
        padded = np.pad(rows, ((0, -frames % _CHUNK), (0, 0)), constant_values=filler)
        return np.ascontiguousarray(padded.reshape(-1, _CHUNK, _STATES).swapaxes(0, 1))

    def signal(name: str) -> Floats:
        blanks = (np.full(len(each.harm), np.nan) for each in examples)
        return np.concatenate(
            [e.evidence.get(name, b) for e, b in zip(examples, blanks, strict=True)]
        )

    basis = hstack([_basis(signal(name), prior.knots[name]) for name in names]).tocsr()
    possible = np.concatenate([each.possible for each in examples])
    harm = np.concatenate([each.harm for each in examples]) * FRAME_SECONDS
    # The expected harm is the slope of log Z, as each path's weight is tilted by its harm.
    masks = [in_chunks(possible * np.exp(tilt * harm), 1) for tilt in (_TILT / 2, -_TILT / 2)]
    ends = np.cumsum([len(prior.knots[name]) for name in names])
    start = np.concatenate([prior.transitions[_PAIRS], *(prior.tables[n].ravel() for n in names)])
    is_free = np.concatenate([np.tile(free[n], (len(prior.knots[n]), 1)) for n in names])
    holds = np.where(np.arange(len(start)) < len(_PAIRS[0]), transition_hold, 1)
    bends = np.diff(np.eye(ends[-1]), 2, axis=0)
    bends = np.delete(bends, [end - back for end in ends[:-1] for back in (1, 2)], axis=0)

    def unpacked(values: Floats) -> tuple[Floats, Floats]:
        transitions = np.zeros((_STATES, _STATES))
        transitions[_PAIRS] = values[: len(_PAIRS[0])]
        return transitions + transitions.T, values[len(_PAIRS[0]) :].reshape(-1, _STATES)

    def loss(values: Floats) -> tuple[float, Floats]:
        transitions, tables = unpacked(values)
        weights, changes = in_chunks(np.exp(-(basis @ tables)), 1), np.exp(-transitions)
        more, less = (_expectations(weights * mask, changes) for mask in masks)
        risk, by_frame, by_pair = ((a - b) / _TILT for a, b in zip(more, less, strict=True))
        by_frame = -by_frame.swapaxes(0, 1).reshape(-1, _STATES)[:frames]
        by_pair, moved = -by_pair, values - start
        bent = bends @ unpacked(moved)[1]
        by_table = basis.T @ by_frame + stiffness * 4 * bends.T @ bent
        gradient = np.concatenate([(by_pair + by_pair.T)[_PAIRS], (by_table * is_free).ravel()])
        held = stiffness * (moved @ (moved * holds) + 4 * np.square(bent).sum()) / 2
        return risk + held, gradient + stiffness * moved * holds

    found = minimize(loss, start, jac=True, method="L-BFGS-B", options={"maxiter": _ROUNDS})
    transitions, tables = unpacked(found.x)
    return Costs(
        transitions, prior.knots, dict(zip(names, np.split(tables, ends[:-1]), strict=True))
    )
