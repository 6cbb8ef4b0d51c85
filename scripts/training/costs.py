"""Fit the decoder's costs to labelled shows.

    python -m scripts.training.costs FOLDER [--out splitter/analysis/costs.json]

The labels say talk, music or overlap. Where there is none, nobody talks and nothing plays.
"""

import argparse
import json
import re
from functools import partial
from pathlib import Path

import numpy as np

from scripts.training.risk import Example, fit
from splitter.analysis import beds
from splitter.analysis.cleaned import Cleaned
from splitter.analysis.decode import FRAME_SECONDS, SHIPPED, Costs, State
from splitter.analysis.detection import Threshold
from splitter.analysis.detectors.guarded import Features, Guarded, Separation, decode
from splitter.analysis.scan import scan
from splitter.audio.pool import Cores, in_parallel, usable_cores
from splitter.audio.probing import probe
from splitter.audio.readers import Readers
from splitter.evaluation.truth import Truth
from splitter.textfiles.labels import read_labels
from splitter.values.arrays import Floats
from splitter.values.intervals import Interval, flags_of, runs, without
from splitter.values.progress import Tracker
from splitter.values.settings import Settings

# The harm of a second in each `State`, by its label. A second of talk that is lost counts 1.
_HARM = {
    "talk": (1, 0, 0.5, 1, 1, 1, 1),
    "overlap": (1, 0.9, 0, 1, 1, 1, 1),
    "music": (0.5, 5, 4, 0, 0, 0, 0),
    None: (0, 0, 0, 0.3, 0.3, 0.3, 0.3),
}
# Before the separator is asked, a voice over music need only be found, whoever's it is.
_FIRST_HARM = _HARM | {
    "talk": (1, 0, 1, 1, 1, 1, 1),
    "overlap": (1, 1.2, 0, 0, 1, 1, 1),
    "music": (0.5, 5, 0.05, 0.05, 0, 0, 0),
}
END_WEIGHT, _END_SECONDS = 3.0, 1.5  # a link that loses an end is spoilt as a whole
STIFFNESS = 10.0
SETTINGS = Settings()
Shows = list[tuple[Truth, Features, Floats]]
_LOGITS, _DB = [-8, -4, -2, 0, 2, 4, 8], [-4, 0, 4, 8, 12, 16, 24]
KNOTS = {
    "speech": _LOGITS,
    "music": _LOGITS,
    "clarity": [-8, -4, 0, 4, 8, 12],
    "most clarity": [0, 3, 4.5],
    "shortfall": [-2, 0, 1, 2, 3, 5],
    "least speech": [-5, -3, -1, 1, 3],
    "most music": [-3, -1, 1, 3],
    "level": [-40, -25, -15, -5, 5],
    "phrase level": [-30, -20, -12, -6, 0],
    "width": [-16, -8, 0, 8, 16],
}
# The separator's signals say whether a voice is the host's, so only their cost for BED is fitted.
HOST_KNOTS = {
    "speech alone": _LOGITS,
    "music alone": _LOGITS,
    "voice": [-40, -20, -10, 0],
    "rest": [-40, -30, -20, -10, 0, 10],
    "lead": [*_DB, 32],
    "duck": _DB[:-1],
    "up": [-16, -8, 0, 4, 8, 12],
    "phrase": [-3, -2, 0, 1, 4],
}
# What lies nearby bears on one state each.
_ONE_STATE = {"most clarity": State.TALK, "least speech": State.TAIL, "most music": State.VERSE}
# Whether somebody speaks in each state, and whether there is music, from -1 to 1.
_SPEECH, _MUSIC = np.array([-1, 1, 1, 1, -1, 1, -1]), np.array([-1, -1, 1, 1, 1, -1, 1])
_HOST = np.array([0, 0, 2, 0, 0, 0, 0])
_TRANSITIONS = (
    (0, 4, 7, 7, 4, 4, 2),
    (4, 0, 4, 7, 7, 7, 2),
    (7, 4, 0, 5, 4, 7, 9),
    (7, 7, 5, 0, 4, 4, 9),
    (4, 7, 4, 4, 0, 1, 9),
    (4, 7, 7, 4, 1, 0, 9),
    (2, 2, 9, 9, 9, 9, 0),
)


def prior() -> Costs:
    """The classifier is taken at its word, and a host is 6 dB or more above a ducked bed."""
    knots = {name: np.array(values, float) for name, values in (KNOTS | HOST_KNOTS).items()}
    tables = {name: np.zeros((len(values), len(State))) for name, values in knots.items()}
    tables["speech"] = -np.outer(knots["speech"] - 0.5, _SPEECH) / 2
    tables["music"] = -np.outer(knots["music"], _MUSIC) / 2
    tables["most clarity"][:, State.TALK] = 4, 4, 0
    tables["shortfall"][:, State.TAIL] = (0.8 - knots["shortfall"]).clip(-2) * 1.5
    tables["least speech"][:, State.TAIL] = 2.5 * (knots["least speech"] + 3).clip(0)
    tables["most music"][:, State.VERSE] = 2.5 * (1 - knots["most music"]).clip(0)
    tables["phrase level"][:, State.TALK] = -(knots["phrase level"] + 12).clip(max=0) / 6
    # A sting is plainly music, and music that lasts is a record.
    tables["music"][:, State.STING] += 2 + 2 * (2 - knots["music"]).clip(0)
    tables["speech alone"] = -np.outer(knots["speech alone"].clip(max=4) - 2, _HOST) / 6
    tables["phrase"] = np.outer(knots["phrase"] <= 0, _HOST) * 4.0
    tables["up"] = np.outer(knots["up"].clip(min=4) - 4, _HOST) / 2
    # A wash of noise can pass for talk, but the separator finds no voice in it.
    tables["rest"][:, State.TALK] = 0.4 * (knots["rest"] + 10).clip(0)
    tables["lead"] = -np.outer(knots["lead"].clip(max=16) - 6, _HOST) / 10
    tables["duck"] = -np.outer(knots["duck"].clip(max=16) - 10, _HOST) / 10
    return Costs(np.array(_TRANSITIONS, float), knots, tables)


def example(features: Features, separation: Separation | None, truth: Truth) -> Example:
    """Without a `separation`, the decoder is not asked whose a voice over music is."""
    evidence = features.evidence(SETTINGS.alpha) | dict(separation.evidence if separation else {})
    count, table = len(evidence["speech"]), _HARM if separation else _FIRST_HARM
    harm = np.tile(np.array(table[None], float), (count, 1))
    for kind in ("talk", "overlap", "music"):
        harm[flags_of(getattr(truth, kind), FRAME_SECONDS, count)] = table[kind]
    host = runs(flags_of([*truth.talk, *truth.overlap], FRAME_SECONDS, count), FRAME_SECONDS)
    middles = (Interval(each.start + _END_SECONDS, each.end - _END_SECONDS) for each in host)
    ends = without(host, [each for each in middles if each.duration > 0])
    harm[flags_of(ends, FRAME_SECONDS, count)] *= END_WEIGHT
    possible = np.ones(harm.shape, bool)
    if separation:
        possible[:, State.BED] = ~np.isnan(evidence["voice"])
    return Example(evidence, possible, harm)


def _observe(show: Path, tracker: Tracker) -> tuple[Path, Features, Floats]:
    recording = probe(show, tracker)
    listener = Guarded(recording.rate, SETTINGS, Threshold(0.5, talk_above=True))
    seek_index = scan(recording, [listener.feed], tracker).seek_index
    first = decode(listener.features(), SETTINGS, 0.5, costs=prior())
    readers = Readers(recording, seek_index, Cores(1))
    rows = beds.separate(beds.find_stretches(first), first, readers, SETTINGS, Cleaned(), tracker)
    return show, first.features, rows


def _truth_of(show: Path) -> Truth:
    labels = read_labels(show.with_suffix(".txt"))
    return Truth(*([x for x in labels if x.text == kind] for kind in ("talk", "music", "overlap")))


def _examples(shows: Shows) -> list[Example]:
    examples = []
    for truth, features, rows in shows:
        separation = beds.to_evidence(decode(features, SETTINGS, 0.5, costs=prior()), rows)
        examples += [example(features, None, truth), example(features, separation, truth)]
    return examples


def fitted(shows: Shows) -> Costs:
    free = {name: _HOST > 0 if name in HOST_KNOTS else _HOST >= 0 for name in KNOTS | HOST_KNOTS}
    free |= {name: np.arange(len(State)) == state for name, state in _ONE_STATE.items()}
    return fit(_examples(shows), prior(), free, STIFFNESS)


def with_stings(costs: Costs, shows: Shows) -> Costs:
    """Only STING is fitted again, as shows that are full of stings would teach it to cut talk.

    The classifier hardly hears a second of music amid talk, so its width and level must tell.
    """
    knots, tables = costs.knots, {name: table.copy() for name, table in costs.tables.items()}
    tables["music"][:, State.STING] = 2 - knots["music"] / 2 + (1 - knots["music"]).clip(0)
    tables["width"][:, State.STING] = -knots["width"].clip(0, 12) / 2
    tables["level"][:, State.STING] = (-12 - knots["level"]).clip(0) / 10
    tables["shortfall"][:, State.STING] = 0
    is_sting = np.arange(len(State)) == State.STING
    free = {name: is_sting & (name in KNOTS and name not in _ONE_STATE) for name in knots}
    start = Costs(costs.transitions, knots, tables)
    return fit(_examples(shows), start, free, STIFFNESS, transition_hold=1000)


def as_json(costs: Costs) -> str:
    def by_state(table: Floats) -> dict[str, list[float]]:
        return {state.name: (table[:, state].round(2) + 0).tolist() for state in State}

    signals = {n: {"knots": k.tolist()} | by_state(costs.tables[n]) for n, k in costs.knots.items()}
    text = json.dumps({"transitions": by_state(costs.transitions), "signals": signals}, indent=1)
    return re.sub(r"\[[^]]*]", lambda row: json.dumps(json.loads(row[0])), text) + "\n"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--out", type=Path, default=SHIPPED)
    options = parser.parse_args()
    tasks = [partial(_observe, show) for show in options.folder.glob("*.mp3")]
    observed = sorted(in_parallel(tasks, [1] * len(tasks), usable_cores(), Tracker()))
    shows = {show: (_truth_of(show), features, rows) for show, features, rows in observed}
    costs = fitted([each for show, each in shows.items() if "-stings-" not in show.name])
    options.out.write_text(as_json(with_stings(costs, [*shows.values()])))
